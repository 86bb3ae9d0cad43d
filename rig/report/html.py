"""Renders the pages in `templates/`. Each is one file that loads nothing, and whatever goes into it is escaped."""

from functools import cache
from pathlib import Path

from jinja2 import BaseLoader, Environment, PackageLoader, StrictUndefined

from rig import text
from rig.checks.result import Outcome
from rig.report import plots
from rig.report.facts import report_facts
from rig.report.script import report_script, uplot_style
from rig.version import rig_version
from rig_drivers.textfile import write_text


def render_page(template: str, /, **context: object) -> str:
    """Render a template.

    Give `facts=report_facts(config, origins)`. Without it the page has only the date and the command.
    """
    return _environment().get_template(template).render({"facts": report_facts(), **context})


def write_outcome_page(
    outcome: Outcome, title: str, path: Path, template: str = "result_page.html", **context: object
) -> None:
    """Write a report. By default, a page with only the verdict, its reason and its notes."""
    page = render_page(template, title=title, result=outcome.result, virtual=outcome.result.virtual, **context)
    write_text(path, page)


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
    environment.globals.update(rig_version=rig_version(), plots=plots, virtual_meaning=text.VIRTUAL_MEANING)
    environment.globals.update(report_script=report_script, uplot_style=uplot_style)
    environment.filters.update(thousands=text.count, percent=text.percent, duration=text.duration, figure=text.figure)
    environment.filters.update(counted=text.counted)
    return environment
