"""Every result of every run, and what they say together.

database, store      the SQLite file
intake, retention    how runs get in, and how their captures go
trends, culprit      pure: what changed, and whose fault it is likely to be
overview, terminal   what `rig history` and the service's first page show
"""
