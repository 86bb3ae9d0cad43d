"""The kinds of case, which commands, runs and the pytest plugin share."""
