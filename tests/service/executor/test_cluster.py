import subprocess
import sys
from functools import partial

import pytest

import horizon
from tests.support import faults
from tests.support.daemons import demand, environment, free_port, wait_for

pytest.importorskip("distributed")


@pytest.fixture
def cluster(tmp_path):
    """The address of a real scheduler, and its two workers by process id."""
    port = free_port()
    address, common = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]

    def start(role, *flags):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *common, *flags]
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        return subprocess.Popen(command, env=environment(), cwd=tmp_path, **quiet)

    scheduler = start("scheduler", "--port", str(port), "--dashboard-address", "127.0.0.1:0")
    workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
    yield address, {worker.pid: worker for worker in workers}
    for process in (*workers, scheduler):
        process.kill()
        process.wait()


def test_a_daemon_plans_on_dask_and_outlives_a_worker_killed_mid_solve(cluster, embed, shop, tmp_path):
    address, workers = cluster
    served = embed(shop, dask=address)
    assert served.plan()["net_cost"] == 560

    job = served.daemon.plans["shop"].view().case
    marker, heard = tmp_path / "started", []
    call = partial(faults.wait_once, marker, partial(horizon.solve, job))
    future = served.solver.submit(call, deadline=120, progress=heard.append)
    workers[int(wait_for(lambda: marker.exists() and marker.read_text()))].kill()
    assert future.result().net_cost == 560
    assert isinstance(wait_for(lambda: heard)[0], horizon.Progress)

    assert served.send(*demand(90))["version"] == 2
    with pytest.raises(horizon.InputError, match="no lower limit"):
        served.solver.run(faults.refuse, deadline=60)
    with pytest.raises(horizon.SolveError, match="hung"):
        served.daemon.runtime.study_workers.run(faults.hang, deadline=0.2)
