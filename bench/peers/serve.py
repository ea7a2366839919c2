"""The Python end of python-peer.mjs: one JSON request a line in, one JSON reply a line out."""

import json
import os
import sys
import time
from collections.abc import Callable, Mapping
from typing import Any

POLL_SECONDS = 0.02
MAX_POLLS = 100


def wait_until_idle() -> None:
    """OpenMP and BLAS threads spin for a while after their work, which would slow the next contender."""
    for _ in range(MAX_POLLS):
        used = time.process_time()
        time.sleep(POLL_SECONDS)
        if time.process_time() - used < POLL_SECONDS / 20:
            return


def serve(functions: Mapping[str, Callable[..., Any]]) -> None:
    # Whatever a library prints must not get among the replies.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    for line in sys.stdin:
        request = json.loads(line)
        reply = json.dumps(functions[request["name"]](**request["args"]))
        wait_until_idle()
        print(reply, file=replies, flush=True)
