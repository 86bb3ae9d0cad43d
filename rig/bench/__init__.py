"""The bench file rig.yaml, the selection of its boards and cases, and their locks."""
