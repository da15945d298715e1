import sys
from functools import partial

import psutil
import pytest

import horizon
from service.executor import Deadline, WorkerError, open_executor
from tests.support import faults


def test_a_worker_is_kept_reports_progress_and_passes_errors_on(shared_workers):
    heard = []
    first = shared_workers.run(partial(faults.count, 3), deadline=60, progress=heard.append)
    with pytest.raises(horizon.InputError, match="no lower limit"):
        shared_workers.run(faults.refuse, deadline=60)
    assert shared_workers.run(partial(faults.count, 1), deadline=60, progress=heard.append) == first
    assert heard == [0, 1, 2, 0]
    assert list(shared_workers.map(abs, [-3, 2, -1], deadline=60)) == [3, 2, 1]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not limit a process's memory")
def test_a_worker_that_runs_out_of_memory_or_hangs_is_replaced_and_none_outlives_the_executor():
    whose = partial(faults.count, 0)
    with open_executor(workers=1, memory_mb=1500) as executor:
        with pytest.raises(WorkerError, match="ran out of memory"):
            executor.run(faults.exhaust, deadline=60)
        with pytest.raises(WorkerError, match=r"hung, and was stopped after 0\.2 s"):
            executor.run(faults.hang, deadline=0.2)
        last = executor.run(whose, deadline=60, progress=print)
    assert not psutil.pid_exists(last)


def test_progress_puts_off_only_a_deadline_that_restarts():
    class Outlived(Exception):
        pass

    def listen(number):
        if number > 120:  # The call has then slept for longer than its deadline.
            raise Outlived

    with open_executor(workers=1) as executor:
        with pytest.raises(Outlived):
            executor.run(faults.chatter, deadline=Deadline(1, restarts_on_progress=True), progress=listen)
        with pytest.raises(WorkerError, match="hung"):
            executor.run(faults.chatter, deadline=0.1, progress=listen)
