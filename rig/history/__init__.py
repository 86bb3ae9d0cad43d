"""The results of all runs, and the state of the bench that they show.

past, store, database           the records, and their SQLite file
intake, retention               adding runs, and deleting their old files
cells, trends, culprit          the state of one case on one board, its trends, and the likely cause of a failure
overview                        the same for a whole bench
changes, config_changes         the command `on_change`, and what changed in a config
wording, terminal, document     the overview as words, as text for a terminal, and as JSON
"""
