import shutil
import subprocess
import sys
from pathlib import Path

from rig.mlc import jit

CALLER = """
from rig.mlc.half import rule
from rig.mlc.jit import compiled

@compiled
def caller():
    return rule()

print(caller(), len(caller.stats.cache_hits))
"""


def test_cached_code_is_reused_until_a_rule_in_another_file_changes(tmp_path):
    package = tmp_path / "rig" / "mlc"
    package.mkdir(parents=True)
    (package.parent / "__init__.py").touch()
    shutil.copy(Path(jit.__file__), package)
    (tmp_path / "caller.py").write_text(CALLER)

    def run(value):
        (package / "half.py").write_text(f"from rig.mlc.jit import inner\n@inner\ndef rule(): return {value}\n")
        return subprocess.check_output([sys.executable, "-B", tmp_path / "caller.py"], text=True).split()

    assert [run(1), run(1), run(2)] == [["1", "0"], ["1", "1"], ["2", "0"]]
