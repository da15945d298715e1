"""Calls that go wrong in a worker, in each way that a solver can."""

import itertools
import os
import signal
import time
from pathlib import Path

import horizon


def crash(progress=None):
    os.kill(os.getpid(), signal.SIGKILL)


def hang(progress=None):
    time.sleep(600)


def exhaust(progress=None):
    return len(bytearray(4 << 30))


def exhaust_at_once(progress=None):
    raise MemoryError


def fail_audit(progress=None):
    raise horizon.AuditError("silo S-1 holds two grains")


def refuse(progress=None):
    raise horizon.InputError("the cost has no lower limit")


class Undecodable:
    def __reduce__(self):
        return refuse, ()


def chatter(progress):
    """Reports progress without end."""
    for number in itertools.count():
        progress(number)
        time.sleep(0.01)


def count(to, progress):
    print("A solver may print anything.")
    for number in range(to):
        progress(number)
    return os.getpid()


def wait_once(marker, call, progress):
    """The first run writes its parent's process id to a file and waits. A second run makes the call."""
    if not Path(marker).exists():
        Path(marker).write_text(str(os.getppid()))
        hang()
    return call(progress=progress)
