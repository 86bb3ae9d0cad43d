import random

from rig.configs.build import build_config
from rig.configs.parse import parse_config
from tests.paths import FIXTURES

SPEC = """version: 1
chip: ism6hg256x
rate: 30
window: 15
sensors:
  acc: {full_scale: 4}
filters:
  - {name: low, kind: iir1, input: acc_xyz, b1: 0.25, b2: 0.25, a2: -0.5}
features:
  - {name: level, kind: mean, input: acc_x}
  - {name: spread, kind: variance, input: acc_z, filter: low}
trees:
  - classes: {0: calm, 4: busy}
    text: |
      level <= 0.5
      |   spread <= 0.25: calm
      |   spread > 0.25: busy
      level > 0.5: busy
"""


def build(folder, text=SPEC, output="built.json"):
    (folder / "spec.yaml").write_text(text, encoding="utf-8")
    return build_config(folder / "spec.yaml", folder / output)


def edited_fixture(old, new, chip=None, name="tilt_lsm6dsox.ucf"):
    text = (FIXTURES / "configs" / name).read_text()
    assert old in text
    return parse_config(text.replace(old, new).encode(), name, chip)


def supported_configs(st_data):
    patterns = ("configs/*/*/config.*", "configs/siblings/*", "reference/*/config.*")
    paths = sorted(path for pattern in patterns for path in st_data.glob(pattern))
    assert len(paths) >= 31
    return paths


def saved_forms(text):
    """The same text as other editors save it."""
    encodings = ("utf-8-sig", "utf-16", "utf-16-be", "latin-1")
    return [text.replace("\n", end).encode(encoding) for encoding in encodings for end in ("\n", "\r\n", "\r")]


def damaged(text, count):
    """Seeded copies with a piece cut out, repeated or replaced."""
    generator = random.Random(1)
    scraps = ["", *"{}[],:\"'|-#.=\n\t é²", "9" * 5000, "1e999", "-1", "null", "/*", "0x", "{}", "[]"]
    for _ in range(count):
        start = generator.randrange(len(text))
        end = start + generator.choice([0, 1, 1, 4, 30, len(text)])
        yield text[:start] + generator.choice([*scraps, text[start:end] * 2]) + text[end:]
