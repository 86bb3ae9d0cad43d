"""The command `rig schema`."""


def command() -> None:
    """Print the JSON Schema of rig.yaml."""
    from rig.bench.schema import bench_schema

    print(bench_schema(), end="")
