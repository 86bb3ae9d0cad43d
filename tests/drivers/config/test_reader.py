import json
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rig_drivers.config.model import Action, Operation
from rig_drivers.config.reader import MAX_BYTES, parse_config_file
from rig_drivers.errors import InputError
from tests.rig.configs.helpers import damaged, saved_forms

UCF = """-- Some Tool v1.0, LSM6DSV16X
-- <MLC2_SRC>DT2,0='it's still',12='up, down'
-- F1_MEAN_on_ACC_X -> 0382h

Ac 10 0A
WAIT 5
Ac 5E 02
"""
JSON = """{"json_format": {"type": "reg_config", "version": "2.0"},
"sensors": [{"name": ["LSM6DSV", "LSM6DSV16X"], "configuration": [
  {"comment": "start"},
  {"type": "write", "address": "0x10", "data": "0x0A"},
  {"type": "delay", "data": "5"},
  {"type": "write", "address": "0x5E", "data": 2}],
"outputs": [
  {"core": "FSM", "reg_addr": "0x4C", "results": [{"code": "0x01", "label": "fsm"}]},
  {"core": "MLC", "reg_addr": "0x71", "results": [
    {"code": "0x00", "label": "it's still"}, {"code": "0x0C", "label": "up, down"}]}],
"mlc_identifiers": [{"fifo_tag": "0x1C", "id": "0x0382", "label": "F1_MEAN_on_ACC_X"}]}]}
"""
HEADER = """#ifdef __cplusplus
extern "C" {
#endif
struct mems_conf_op { uint8_t type; uint8_t address; uint8_t data; };
static const char *const demo_names_0[] = { "LSM6DSV16X" };
static const struct mems_conf_op demo_conf_0[] = {
  { .type = MEMS_CONF_OP_TYPE_WRITE, .address = 0x10, .data = 0x0A },
  /* { .type = MEMS_CONF_OP_TYPE_WRITE, .address = 0x11, .data = 0xFF }, */
  { .type = MEMS_CONF_OP_TYPE_DELAY, .data = 5 }, // settle
  { .type = MEMS_CONF_OP_TYPE_WRITE, .address = 0x5E, .data = 0x02 }
};
static const struct mems_conf_op_list demo_confs[N] = { { .list = demo_conf_0, .len = (uint32_t)LEN(demo_conf_0) } };
static const struct mems_conf_result demo_results_0_0[] = {
  { .code = 0x00, .label = "it's still" }, { .code = 0x0C, .label = "up, down" } };
static const struct mems_conf_output demo_outputs_0[] = {
  { .core = MEMS_CONF_OUTPUT_CORE_FSM, .reg_addr = 0x4C, .results = NULL },
  { .core = MEMS_CONF_OUTPUT_CORE_MLC, .reg_addr = 0x71, .results = demo_results_0_0 } };
static const struct mems_conf_mlc_identifier demo_ids_0[] = {
  { .fifo_tag = 0x1C, .id = 0x0382, .label = "F1_MEAN_on_ACC_X" } };
"""
FORMS = {"a.ucf": UCF, "a.json": JSON, "a.h": HEADER}
OPERATIONS = (Operation(Action.WRITE, 0x10, 0x0A), Operation(Action.DELAY, 0, 5), Operation(Action.WRITE, 0x5E, 2))
each_form = pytest.mark.parametrize("name", FORMS)


def parse(text, name):
    return parse_config_file(text.encode(), name)


@each_form
def test_each_form_gives_operations_part_labels_and_names(name):
    file = parse(FORMS[name], name)
    assert file.operations == OPERATIONS
    assert file.part == "LSM6DSV16X"
    assert file.labels == {1: {0: "it's still", 12: "up, down"}}
    assert file.identifiers == {0x382: "F1_MEAN_on_ACC_X"}


@each_form
def test_encoding_and_line_ends_change_nothing(name):
    text = FORMS[name].replace("still", "arrêté")
    for data in saved_forms(text):
        assert parse_config_file(data, name) == parse(text, name)


@each_form
@pytest.mark.parametrize("change", [str.upper, str.lower, lambda text: text.replace(" ", " \t ").replace("\n", "\n\n")])
def test_letter_case_and_spacing_change_no_operation(name, change):
    file = parse(change(FORMS[name]), name.upper())
    assert (file.operations, file.part, list(file.labels[1])) == (OPERATIONS, "LSM6DSV16X", [0, 12])


def test_a_ucf_may_have_a_title_a_note_and_trailing_separators():
    text = "My door config\n-- ported from LSM6DSOX\n" + UCF.replace("\n", ";;\n")
    assert parse(text, "a.ucf") == parse(UCF, "a.ucf")


@pytest.mark.parametrize("entry", ["{.address = 0x10, .data = 0x0A,},", "{0x10, 10}"])
def test_an_older_header_names_its_part_in_the_array(entry):
    file = parse(f"const ucf_line_t lsm6dsox_door[] = {{\n{entry}\n}};", "a.h")
    assert (file.operations, file.part) == (OPERATIONS[:1], "LSM6DSOX")


def test_an_attribute_may_follow_the_array_s_name():
    assert parse("const ucf_line_t door[] PROGMEM = {{0x10, 10}};", "a.h").operations == OPERATIONS[:1]


def test_reads_and_polls_are_kept():
    polls = (
        "{.type = MEMS_CONF_OP_TYPE_READ, .address = 1}, {.type = MEMS_CONF_OP_TYPE_POLL_RESET, .address=2, .data=3}"
    )
    file = parse(f"struct mems_conf_op a[] = {{{polls}}};", "a.h")
    assert file.operations == (Operation(Action.READ, 1, 0), Operation(Action.POLL_RESET, 2, 3))


def test_a_label_cannot_steer_a_terminal():
    assert parse(JSON.replace("it's", "\\u001b[2J\\n"), "a.json").labels[1][0] == "[2J  still"


@pytest.mark.parametrize(
    ("name", "old", "new", "line", "cause"),
    [
        ("a.ucf", "Ac 5E 02", "Ac 5E 0", 7, "two hex digits"),
        ("a.ucf", "Ac 5E 02", "Ac 5E 02 03", 7, "neither"),
        ("a.ucf", "Ac 10 0A", "Ax 10 0A", 5, "neither"),
        ("a.ucf", "WAIT 5", "WAIT 99999", 6, "limit"),
        ("a.ucf", "WAIT 5", "-" * 5000, 6, "limit"),
        ("a.json", '"0x5E"', '"0x15E"', 6, "above the limit"),
        ("a.json", '"0x5E"', '"5E"', 6, "not a number"),
        ("a.json", '"delay"', '"sleep"', 5, "not an operation"),
        ("a.json", '"data": 2', '"data": 2, "data": 3', 6, "twice"),
        ("a.json", ', "data": 2', "", 6, "'data' is missing"),
        ("a.json", '"5"},', '"5"}', 6, "not valid JSON"),
        ("a.json", '"2.0"', '"3.0"', 1, "version"),
        ("a.json", "reg_config", "mlc_settings", 1, "mlc_settings"),
        ("a.json", '"sensors": [', '"sensors": [{},', 1, "2 sensors"),
        ("a.json", '"start"', "[" * 5000, 3, "nested"),
        ("a.h", "0x5E", "REG", 10, "not a number"),
        ("a.h", "0x5E", "010", 10, "not a number"),
        ("a.h", "// settle", "\n#if FAST", 10, "cannot be evaluated"),
        ("a.h", "5 },", "5 }", 9, "comma"),
        ("a.h", "0x5E", "{" * 5000, 10, "nested"),
        ("a.h", ".type = MEMS_CONF_OP_TYPE_DELAY", ".kind = WAIT, .address = 0", 9, "no field"),
        ("a.h", "struct mems_conf_op {", "ucf_line_t b[] = {{1, 2}}; struct c {", 6, "second configuration"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_fault_is_refused_with_its_line(name, old, new, line, cause):
    with pytest.raises(InputError, match=cause) as refused:
        parse(FORMS[name].replace(old, new), name)
    assert (refused.value.path, refused.value.line) == (name, line)


@pytest.mark.parametrize(
    ("data", "name", "cause"),
    [
        (b" \n", "a.ucf", "empty"),
        (b"-- nothing", "a.ucf", "no register operations"),
        (b"[]", "a.json", "not a reg_config"),
        (b"int a;", "a.h", "no array"),
        (b"Ac 10 00", "a.csv", "not a config"),
        (b" " * (MAX_BYTES + 1), "a.ucf", "limit"),
    ],
    ids=lambda value: str(value[:12]),
)
def test_what_is_no_config_is_refused(data, name, cause):
    with pytest.raises(InputError, match=cause):
        parse_config_file(data, name)


@given(st.lists(st.tuples(st.integers(0, 255), st.integers(0, 255)), min_size=1))
def test_any_writes_read_back_alike_in_all_forms(writes):
    steps = [{"type": "write", "address": hex(address), "data": str(value)} for address, value in writes]
    texts = {
        "a.ucf": "\n".join(f"Ac {address:02x} {value:02X}" for address, value in writes),
        "a.json": json.dumps({"sensors": [{"configuration": steps}]}),
        "a.h": f"ucf_line_t a[] = {{{','.join(f'{{.data={value},.address={at:#x}}}' for at, value in writes)}}};",
    }
    for name, text in texts.items():
        assert [(step.address, step.value) for step in parse(text, name).operations] == writes


@each_form
def test_a_damaged_file_gives_operations_in_range_or_an_input_error(name):
    for text in damaged(FORMS[name], 400):
        with suppress(InputError):
            assert all(0 <= step.address <= 0xFF and step.value >= 0 for step in parse(text, name).operations)


PAIRS = st.lists(st.tuples(st.integers(0, 255), st.integers(0, 255)), min_size=1, max_size=20)
DECLARATIONS = (
    "static const step_t steps[] = {%s};",
    "const uint8_t steps[][2] PROGMEM = {%s};",
    "constexpr Step steps[] {%s};",
    "inline constexpr auto steps = std::to_array<Step>({%s});",
    "constexpr std::array<Step, 9> steps = {{%s}};",
    "#include <array>\nstatic const std::array<hal::Step, 9> steps{{%s}};",
    "const std::vector<Step> steps = {%s};",
)
ENTRIES = (
    "{ %#x, %d }",
    "{.address = %#x, .data = %#xU}",
    "{.reg = %d, .val = %d}",
    "hal::Step{%#x, %#x}",
    "(struct step){%#x, %#x}",
    "{MEMS_UCF_OP_WRITE, %#x, %#x}",
)


@given(PAIRS, st.sampled_from(DECLARATIONS), st.sampled_from(ENTRIES))
def test_every_way_to_write_an_array_gives_its_writes(writes, declaration, entry):
    text = "int sum(int a[2]) { return a[0]; }\n" + declaration % ",\n".join(entry % write for write in writes)
    assert [(step.address, step.value) for step in parse(text, "a.hpp").operations] == writes


@given(PAIRS, PAIRS)
def test_an_array_is_chosen_by_name_with_its_own_part_and_labels(first, second):
    text = "".join(
        f'char *a_names_{n}[] = {{"{part}"}};\n'
        f"struct mems_conf_op a_conf_{n}[] = {{{','.join(ENTRIES[1] % write for write in writes)}}};\n"
        f'struct mems_conf_result a_results_{n}_0[] = {{{{.code = 4, .label = "{part}"}}}};\n'
        f"struct mems_conf_output a_outputs_{n}[] = {{{{.core = MLC, .results = a_results_{n}_0}}}};\n"
        for n, (part, writes) in enumerate([("LSM6DSOX", first), ("LSM6DSV16X", second)])
    )
    file = parse_config_file(text.encode(), "a.h", "a_conf_1")
    assert [(step.address, step.value) for step in file.operations] == second
    assert (file.part, file.labels) == ("LSM6DSV16X", {0: {4: "LSM6DSV16X"}})
    with pytest.raises(InputError, match="'a_conf_0', 'a_conf_1' with --array"):
        parse(text, "a.h")
    with pytest.raises(InputError, match="no array 'b'; its configurations are 'a_conf_0'"):
        parse_config_file(text.encode(), "a.h", "b")


def test_a_macro_before_an_entry_is_not_ignored():
    with pytest.raises(InputError, match="stray text"):
        parse("ucf_line_t a[] = {{1, 2}, WAIT_5 {3, 4}};", "a.h")


@pytest.mark.parametrize("declaration", DECLARATIONS)
def test_a_damaged_array_gives_operations_or_an_input_error(declaration):
    for text in damaged(declaration % ", ".join(entry % (1, 2) for entry in ENTRIES), 150):
        with suppress(InputError):
            assert parse(text, "a.h").operations
