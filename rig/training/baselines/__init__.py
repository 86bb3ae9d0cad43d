"""Classifiers that a microcontroller or a host could run, scored on the same folds as a trained tree."""
