"""`rig serve`: pages and a JSON API over the history, and a queue of runs.

server, app, guard, access    the server, and access control
pages, api, files             the routes, which call `run_service`
run_service, requests, status the operations, their requests, and the state of a run
queue, dispatcher, worker     queue.sqlite, the thread that empties it, and the process of one run
"""
