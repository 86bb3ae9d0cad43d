"""The overview as text for a terminal."""

from collections.abc import Iterable, Iterator

from rich.console import Console
from rich.text import Text

from rig.checks.result import Verdict
from rig.history.cells import Cell
from rig.history.overview import Finding, Overview
from rig.history.trends import MEASURES
from rig.history.wording import headline, incidents, local_time, places, shade, virtual_notice
from rig.report.run.terminal import INDENT, verdict_column
from rig.text import plain


def print_overview(overview: Overview, *, with_results: bool) -> None:
    new = [finding for finding in overview.findings if finding.trouble.new]
    old = [finding for finding in overview.findings if not finding.trouble.new]
    sections: dict[str, Iterable[Text | str]] = {
        "New failures": _findings(new),
        "Still failing": _findings(old),
        "Stale": (f"{places(group)}: {why}" for why, group in overview.doubts.items()),
        "Fixed": (f"{places([series])}: was {before.verdict}" for series, before in overview.fixed),
        "Flaky": (f"{places([series])}: {why}" for series, why in overview.flaky),
        "Drift": (f"{places([series])}: {drift}" for series, drift in overview.drifts),
        **{places([cell.series]): _results(cell) for cell in overview.cells if with_results},
        "Runs": (
            _line(run.verdict, f"{local_time(run.started)}  {run.id}  {run.tally}; {run.ending}")
            for run in overview.runs
        ),
    }
    console = Console(highlight=False, soft_wrap=True)
    console.print(_line(overview.verdict, headline(overview)))
    for note in filter(None, [*overview.problems, *overview.notes, virtual_notice(overview)]):
        console.print(Text(INDENT + plain(note)))
    for title, lines in sections.items():
        if body := [Text(plain(line)) if isinstance(line, str) else line for line in lines]:
            console.print(Text(f"\n{title}", style="bold"))
            for line in body:
                console.print(Text("  ") + line)


def _findings(findings: list[Finding]) -> Iterator[Text | str]:
    for group in incidents(findings):
        first, trouble = group[0], group[0].trouble
        where = places([finding.series for finding in group])
        yield _line(trouble.latest.verdict, f"{where}, since {local_time(trouble.since.run.started)}")
        yield f"{INDENT}Likely culprit: {first.culprit}. {first.grounds}"
        yield INDENT + (f"{places([first.series])}: " if len(group) > 1 else "") + trouble.latest.reason
        for finding in group:
            if failure := finding.trouble.failure_behind:
                when = local_time(failure.run.started)
                yield f"{INDENT}{places([finding.series])} failed on {when}, and has not passed since."


def _results(cell: Cell) -> Iterator[Text]:
    for entry in cell.entries:
        facts = [f"config {entry.config_digest[:8]}"]
        if entry.attempts > 1:
            facts.append(f"{entry.attempts} attempts")
        figures = entry.measurements
        facts += [f"{each.label} {each.show(figures[each.key])}" for each in MEASURES if each.key in figures]
        text = f"{local_time(entry.run.started)}  {', '.join(facts)}"
        if shade(entry) == "stale":
            yield Text(f"{entry.verdict.upper():<{len(INDENT)}}{text}; the run was {entry.run.ending}", style="dim")
        else:
            yield _line(entry.verdict, text)


def _line(verdict: Verdict, text: str) -> Text:
    return Text.assemble(verdict_column(verdict), plain(text))
