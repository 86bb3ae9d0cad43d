"""Every result of every run, and what they say together.

past, store, database           the records, and their SQLite file
intake, retention               how runs get in, and how their files go
cells, trends, culprit          how one case on one board stands, what changed, and whose fault it is likely to be
overview                        all of that for a bench
changes                         the command that is told what a run broke or fixed
wording, terminal, document     the overview as words, as text for a terminal, and as JSON
"""
