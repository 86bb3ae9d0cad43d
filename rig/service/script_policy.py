"""The scripts that a stored report may run in the service. A browser runs no script with another hash."""

import base64
import hashlib
import re
from functools import cache

from jinja2 import Environment, PackageLoader

from rig.report.script import report_script


@cache
def allowed_scripts() -> str:
    """The `script-src` sources: the reports' script, and the two with which a run's page builds its table."""
    scripts = [
        report_script(),
        *_inline_scripts(PackageLoader("rig.report"), "run_summary.html"),
        *_inline_scripts(PackageLoader("pytest_html", "resources"), "index.jinja2"),
    ]
    return " ".join(f"'sha256-{base64.b64encode(hashlib.sha256(each.encode()).digest()).decode()}'" for each in scripts)


def _inline_scripts(loader: PackageLoader, template: str) -> list[str]:
    """A template's scripts. Only for scripts that take nothing from the page's data."""
    environment = Environment(loader=loader)
    source = loader.get_source(environment, template)[0]
    elements = re.findall(r"<script>.*?</script>", source, re.DOTALL)
    return [
        environment.from_string(each).render().removeprefix("<script>").removesuffix("</script>") for each in elements
    ]
