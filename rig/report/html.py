"""Renders the pages in `templates/`. Each is one file that loads nothing, and whatever goes into it is escaped."""

from functools import cache

from jinja2 import BaseLoader, Environment, PackageLoader, StrictUndefined

from rig import text
from rig.report import plots
from rig.version import rig_version


def render_page(template: str, /, **context: object) -> str:
    return _environment().get_template(template).render(context)


@cache
def _environment() -> Environment:
    return page_environment(PackageLoader("rig.report"))


def page_environment(loader: BaseLoader) -> Environment:
    environment = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(rig_version=rig_version(), plots=plots)
    environment.filters.update(thousands=text.count, percent=text.percent, duration=text.duration, figure=text.figure)
    return environment
