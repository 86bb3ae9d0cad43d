"""The one script of the reports: uPlot and the files in `scripts/`.

It is the same in every report, and users' text reaches it only as JSON data, so the service can allow it by its hash.
"""

from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

_OWN_FILES = ("data.js", "panels.js", "tree.js", "timeline.js")


@cache
def report_script() -> str:
    own = [files("rig.report").joinpath("scripts", name).read_text(encoding="utf-8") for name in _OWN_FILES]
    return "\n".join([_uplot_file("uPlot.iife.js"), '(() => {\n"use strict";', *own, "})();"])


@cache
def uplot_style() -> str:
    return _uplot_file("uPlot.min.css")


def _uplot_file(name: str) -> str:
    """A file of uPlot. The package is not imported, because that would load IPython."""
    package = find_spec("uplot")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("the package uplot-python is not installed", name="uplot")
    return (Path(package.origin).parent / "static" / name).read_text(encoding="utf-8")
