"""The boards in rig.yaml: describing, opening and recording them."""
