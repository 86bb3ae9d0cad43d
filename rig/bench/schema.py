"""The JSON Schema of rig.yaml, for editors."""

import json

from pydantic.json_schema import GenerateJsonSchema

from rig.bench.spec import BenchSpec


def bench_schema() -> str:
    schema = {"$schema": GenerateJsonSchema.schema_dialect, **BenchSpec.model_json_schema(), "title": "rig.yaml"}
    return json.dumps(schema, indent=2) + "\n"
