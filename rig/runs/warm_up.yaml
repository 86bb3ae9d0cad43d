# The config of the warm-up. Any program would do: the same compiled code runs them all.
version: 1
chip: lsm6dsox
rate: 26
window: 4
sensors:
  acc: {full_scale: 4}
features:
  - {name: mean_x, kind: mean, input: acc_x}
trees:
  - text: |
      mean_x <= 0.1: 0
      mean_x > 0.1: 4
