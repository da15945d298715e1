"""The main program of a worker process: it reads calls on standard input, and replies on standard output."""

import contextlib
import gc
import os
import pickle
import queue
import sys
import threading
import traceback
from pathlib import Path
from typing import BinaryIO

import horizon
from service.executor.codec import Codec

Job = tuple[bytes, bool]
"""A pickled call, and whether it reports progress."""


def main(background: int, memory_mb: int) -> None:
    """Run calls until the parent process exits."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever a solver prints must stay out of the replies.
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(jobs,), daemon=True).start()
    _lower_priority(background)
    codec = Codec()
    _serve((pickle.dumps(_warm_up), False), replies, codec)
    gc.freeze()  # Collections then skip all that was imported.
    if memory_mb and sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_DATA, (memory_mb << 20, memory_mb << 20))
    while True:
        _serve(jobs.get(), replies, codec)
        if not gc.isenabled():  # A replan defers garbage collection until its result has been sent.
            gc.enable()
            gc.collect()


def _listen(jobs: queue.SimpleQueue[Job]) -> None:
    """Queue the incoming calls. End of input means that the parent has exited, so the worker exits too."""
    try:
        while True:
            jobs.put(pickle.load(sys.stdin.buffer))
    finally:
        os._exit(0)


def _lower_priority(background: int) -> None:
    """Yield the processor to the API, and be the first process that the kernel kills when memory runs out."""
    if sys.platform != "win32":
        os.nice(10 if background else 2)
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("900")


def _warm_up() -> None:
    """Solve a tiny case, so that Pyomo's and HiGHS's lazy imports are done before the first real one."""
    settings = {"name": "warm", "calendar": {"period": "day", "start": "2000-01-01", "horizon": 1}}
    place = {"item": "a", "site": "b"}
    tables = {"items": [{"item": "a"}], "sites": [{"site": "b"}], "stock": [place | {"quantity": "1"}]}
    horizon.solve(horizon.parse_case(settings, tables))


def _serve(job: Job, replies: BinaryIO, codec: Codec) -> None:
    def reply(kind: str, value: object) -> None:
        replies.write(pickle.dumps((kind, value)))
        replies.flush()

    try:
        call = codec.loads(job[0])
        result = call(progress=lambda message: reply("progress", message)) if job[1] else call()
        reply("result", codec.dumps(result))
    except Exception as error:
        codec.reset()
        reply("error", _picklable(error))


def _picklable(error: Exception) -> Exception:
    """The error, or a stand-in if it cannot be pickled, with its traceback added as a note."""
    trace = "".join(traceback.format_exception(error))
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        error = horizon.SolveError(f"{type(error).__name__}: {error}")
    error.add_note(trace)
    return error


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
