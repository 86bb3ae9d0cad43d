"""A run as JUnit XML. Only a pass passes: an inconclusive result is an error there, since a skip would be green."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from rig.checks.result import Verdict
from rig.report.run.text import attempt_lines, board_label
from rig.results.record import JobResult, Run
from rig.text import plain


def junit_xml(run: Run) -> str:
    suite = Element("testsuite", name="mlc-rig", timestamp=run.started.isoformat(timespec="seconds"))
    marks = {"virtual": run.virtual, "interrupted": run.interrupted, "partial": run.left_out > 0}
    _add_properties(suite, run=run.id, rig_version=run.rig_version, **marks)
    suite.extend([_test_case(each) for each in run.results])
    for number, problem in enumerate(run.problems, 1):
        case = SubElement(suite, "testcase", classname="mlc-rig", name=f"run problem {number}", time="0")
        SubElement(case, "error", type=Verdict.ERROR.value, message=plain(problem))
    totals = {
        "tests": str(len(suite.findall("testcase"))),
        "failures": str(len(suite.findall("testcase/failure"))),
        "errors": str(len(suite.findall("testcase/error"))),
        "time": f"{(run.ended - run.started).total_seconds():.3f}",
    }
    suite.attrib.update(totals, skipped="0")
    root = Element("testsuites", totals)
    root.append(suite)
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, encoding="unicode")}\n'


def _test_case(each: JobResult) -> Element:
    job, result = each.job, each.result
    board = board_label(job.board, result.virtual)
    case = Element("testcase", classname=plain(board), name=plain(job.case), time=f"{each.duration:.3f}")
    _add_properties(case, board=job.board, chip=job.chip, verdict=result.verdict, virtual=result.virtual)
    if not result.passed:
        tag = "failure" if result.verdict is Verdict.FAIL else "error"
        SubElement(case, tag, type=result.verdict.value, message=plain(result.reason)).text = plain(result.reason)
    SubElement(case, "system-out").text = "\n".join(map(plain, [result.reason, *result.notes, *attempt_lines(each)]))
    return case


def _add_properties(parent: Element, **values: str | bool) -> None:
    properties = SubElement(parent, "properties")
    for name, value in values.items():
        text = str(value).lower() if isinstance(value, bool) else plain(value)
        SubElement(properties, "property", name=name, value=text)
