"""`rig serve`: pages and a JSON API over the history, and a queue of runs.

server, app, guard, access    listening, and who may ask what
pages, api, files             the routes, all thin over `run_service`
run_service, requests, status what can be asked for, and how a run stands
queue, dispatcher, worker     queue.sqlite, the thread that empties it, and the process of one run
"""
