"""The commands by job, in the order of `rig --help`, with the examples that each command's help shows."""

GROUPS: dict[str, dict[str, tuple[str, ...]]] = {
    "Set up a bench": {
        "init": ("rig init my-bench",),
        "doctor": ("rig doctor", "rig doctor --board sox"),
        "characterize": ("rig characterize --board sox -o sox.profile.yaml",),
        "schema": ("rig schema > rig.schema.json",),
    },
    "Work on a config, with no board": {
        "inspect": ("rig inspect tilt.ucf", "rig inspect tilt.ucf --spec tilt.yaml"),
        "build": ("rig build tilt.yaml -o tilt.ucf",),
        "emulate": ("rig emulate tilt.ucf log.csv", "rig emulate tilt.ucf log.csv -o features.csv"),
        "score": ("rig score activity.ucf walk.csv --label walking --html score.html",),
        "diff": ("rig diff old.ucf new.ucf", "rig diff old.ucf new.ucf log.csv --html diff.html"),
        "vectors": ("rig vectors tilt.ucf -o vectors.csv",),
    },
    "Train a config": {
        "train": ("rig train logs/*.csv --chip lsm6dsox --log-rate 26 -o activity.ucf",),
        "baselines": ("rig baselines logs/*.csv --log-rate 26 --config activity.ucf",),
        "label-gait": ("rig label-gait walk.csv --axis gyro_z -o phases.csv --html gait.html",),
    },
    "Test one board": {
        "validate": ("rig validate tilt.ucf --board sox --stimulus auto",),
        "timing": (
            "rig timing tilt.ucf --board sox --stimulus self-test",
            "rig timing --from capture.sqlite",
        ),
        "watch": ("rig watch tilt.ucf --board sox",),
        "capture": ("rig capture tilt.ucf --board sox --seconds 60 -o capture.sqlite",),
        "compare": ("rig compare capture.sqlite", "rig compare tilt.ucf log.csv --html report.html"),
        "export": ("rig export capture.sqlite -o log.csv",),
    },
    "Test the whole bench": {
        "run": ("rig run", "rig run --board sox --case tilt"),
        "history": ("rig history", "rig history --board sox"),
        "serve": ("rig serve --port 8080",),
    },
}

EXAMPLES = {name: examples for commands in GROUPS.values() for name, examples in commands.items()}
