"""The overview as text for a terminal."""

from collections.abc import Iterable, Iterator

from rich.console import Console
from rich.text import Text

from rig.checks.result import Verdict
from rig.history.cells import Cell
from rig.history.overview import Diagnosis, Overview
from rig.history.trends import MEASURES
from rig.history.wording import (
    change_lines,
    entry_state,
    headline,
    incidents,
    local_time,
    places,
    run_state,
    virtual_notice,
)
from rig.report.run.terminal import INDENT, verdict_column
from rig.text import plain


def print_overview(overview: Overview, *, with_results: bool) -> None:
    new = [diagnosis for diagnosis in overview.diagnoses if diagnosis.streak.new]
    old = [diagnosis for diagnosis in overview.diagnoses if not diagnosis.streak.new]
    sections: dict[str, Iterable[Text | str]] = {
        "New failures": _diagnoses(new),
        "Still failing": _diagnoses(old),
        "Stale": (f"{places(group)}: {why}" for why, group in overview.stale.items()),
        "Fixed": (f"{places([series])}: was {before.verdict}" for series, before in overview.fixed),
        "Flaky": (f"{places([series])}: {why}" for series, why in overview.flaky),
        "Drift": (f"{places([series])}: {drift}" for series, drift in overview.drifts),
        **{places([cell.series]): _results(cell) for cell in overview.cells if with_results},
        "Runs": (
            _line(run.verdict, f"{local_time(run.started)}  {run.id}  {run.tally}; {run_state(run)}")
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


def _diagnoses(diagnoses: list[Diagnosis]) -> Iterator[Text | str]:
    for group in incidents(diagnoses):
        first, streak = group[0], group[0].streak
        where = places([diagnosis.series for diagnosis in group])
        yield _line(streak.latest.verdict, f"{where}, since {local_time(streak.since.run.started)}")
        yield f"{INDENT}Likely cause: {first.culprit}. {first.grounds}"
        yield INDENT + (f"{places([first.series])}: " if len(group) > 1 else "") + streak.latest.reason
        if changes := change_lines(group):
            yield f"{INDENT}Changed since the last pass:"
            yield from (f"{INDENT}  {line}" for line in changes)
        for diagnosis in group:
            if failure := diagnosis.streak.earlier_failure:
                when = local_time(failure.run.started)
                yield f"{INDENT}{places([diagnosis.series])} failed on {when}, and has not passed since."


def _results(cell: Cell) -> Iterator[Text]:
    for entry in cell.entries:
        facts = [f"config {entry.config_digest[:8]}"]
        if entry.attempts > 1:
            facts.append(f"{entry.attempts} attempts")
        figures = entry.measurements
        facts += [f"{each.label} {each.show(figures[each.key])}" for each in MEASURES if each.key in figures]
        text = f"{local_time(entry.run.started)}  {', '.join(facts)}"
        if entry_state(entry) == "stale":
            yield Text(f"{entry.verdict.upper():<{len(INDENT)}}{text}; the run was {entry.run.ending}", style="dim")
        else:
            yield _line(entry.verdict, text)


def _line(verdict: Verdict, text: str) -> Text:
    return Text.assemble(verdict_column(verdict), plain(text))
