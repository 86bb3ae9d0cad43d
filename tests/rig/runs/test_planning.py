import re
from dataclasses import replace
from pathlib import Path

import execnet
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig.bench.file import load_bench
from rig.bench.selection import Selection
from rig.bench.spec import BenchSpec
from rig.results.names import safe_name
from rig.runs import planning
from rig.runs.agent_process import agent_command
from rig.runs.messages import pack_request, unpack_files
from rig.runs.plan import Host, RunPlan
from tests.rig.runs.helpers import SOX_TILT, moving, write_bench


def on_i2c(device, address=0x6A, **keys):
    return {"chip": "lsm6dsox", "bus": {"type": "i2c-dev", "device": device, "address": address}, **keys}


def workers(tmp_path, boards, jobs=None):
    groups = {}
    for task in planning.plan_tasks(load_bench(write_bench(tmp_path, boards)), Selection(), jobs):
        groups.setdefault(task.worker, []).append(task.job.board)
    return sorted("".join(names) for names in groups.values())


def test_boards_on_one_adapter_share_a_worker_and_others_have_their_own(tmp_path):
    boards = {"a": on_i2c("./1"), "b": on_i2c("./1", 0x6B), "c": on_i2c("./2"), "d": on_i2c("./1", host="far")}
    assert workers(tmp_path, boards) == workers(tmp_path, boards, jobs=9) == ["ab", "c", "d"]
    assert workers(tmp_path, boards, jobs=2) == ["ab", "cd"]


def test_boards_that_only_compute_share_the_cores_unless_jobs_says_more(tmp_path, monkeypatch):
    monkeypatch.setattr(planning, "_cores", lambda: 2)
    boards = {**dict.fromkeys("abcd", moving()), "p": moving(paced=True)}
    assert workers(tmp_path, boards) == ["ac", "bd", "p"]
    assert workers(tmp_path, boards, jobs=5) == list("abcdp")


@pytest.mark.parametrize("board", [moving(fault="hang", tags=["x"]), on_i2c("./1", virtual=False, power_cycle=["x"])])
def test_the_agent_gets_the_board_and_the_case_as_they_were_written(tmp_path, board):
    case = {**SOX_TILT, "min_classes": 1, "stimulus": [{"seconds": 2, "command": ["x"], "expect": 4}]}
    bench = load_bench(write_bench(tmp_path, {"a": board}, [case]))
    [task] = planning.plan_tasks(bench, Selection(), None)
    plan = RunPlan("id", "1", bench.path, tmp_path, tmp_path, (task,))
    assert BenchSpec.model_validate(execnet.loads(execnet.dumps(pack_request(plan, task, None)))["bench"]) == bench.spec
    sent = pack_request(plan, replace(task, host=Host("far", "python3", None)), None)
    [arrived] = BenchSpec.model_validate(unpack_files(sent["bench"], tmp_path)).cases
    assert arrived.config != bench.spec.cases[0].config
    assert arrived.config.read_bytes() == bench.spec.cases[0].config.read_bytes()


def test_ssh_never_asks_and_takes_the_host_as_no_option():
    *options, dashes, host, remote = agent_command(Host("pi@far", "~/my env/python", Path("-config")))
    assert {"BatchMode=yes", "ConnectTimeout=10"} <= set(options)
    assert (options[-2:], dashes, host) == (["-F", "-config"], "--", "pi@far")
    assert remote.startswith("~/'my env/python' ")


@given(st.text(min_size=1, max_size=64))
def test_any_name_makes_a_safe_folder_name_that_its_neighbours_do_not(name):
    names = {name, name.upper(), name.lower(), f"{name} ", f"{name}/", safe_name(name), "con", "..", "report.html"}
    folders = {safe_name(each) for each in names}
    assert len(folders) == len(names)
    assert all(re.fullmatch(r"[a-z0-9_][a-z0-9_.-]{0,63}", folder) for folder in folders)
    assert not folders & {"con", "report.html"}
