"""`rig run`: every case on every board that fits, in processes that can be killed.

launch, supervisor    the command's own process: plans, writes the progress file and the reports
  controller          pytest, which writes the HTML report
    items, attempts   a pytest-xdist worker for each board: deadlines, retries
      gateway, agent  the one process that touches the board, here or over ssh
        agent_job     one attempt: the lock, recovery, and a case or one of the user's tests (`project` has their files)
          case        one case on one board; `rig validate` and `rig timing` start here

On Linux, workers and local agents are forked from a `fork_server` (see `forked` and `worker_process`).
"""
