"""From labelled logs to a config; classifiers for a host to compare it with; and rule-made gait labels."""
