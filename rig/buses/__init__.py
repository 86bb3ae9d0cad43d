"""The bus types of rig.yaml, one module each."""
