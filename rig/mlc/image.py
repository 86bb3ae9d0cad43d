"""Questions about a program that is already laid out in memory."""

from rig.mlc import format as fmt
from rig.mlc.encode import program_records
from rig.mlc.program import Layout, Program


def end_address(program: Program, layout: Layout) -> int:
    """The address after the last node."""
    return layout.nodes + fmt.NODE_BYTES * sum(len(tree.nodes) for tree in program.trees)


def working_addresses(program: Program, layout: Layout) -> frozenset[int]:
    """The bytes that a running MLC may overwrite, so that reading them back proves nothing.

    Inferred: they are the state inside the records, the signal slots, the feature values and the tree state.
    """
    working = set(range(layout.signals, layout.nodes))
    coefficient_counts = [len(fmt.FILTERS[stage.kind].stored) for stage in program.filters]
    margins = [(2, 2 * count) for count in (*coefficient_counts, 0)]
    records = [fmt.FEATURES[feature.kind] for feature in program.features if feature.kind in fmt.FEATURES]
    margins += [(2 + 2 * record.has_threshold, 2 * len(record.stored)) for record in records]
    address = layout.program
    for record, (head, tail) in zip(program_records(program)[:-1], margins, strict=True):
        working.update(range(address + head, address + len(record) - tail))
        address += len(record)
    return frozenset(working)
