"""The whole daemon inside the test's process. Solves still run in worker processes."""

import threading

from service import sources
from service.daemon import Daemon
from service.executor import Executor
from service.runtime.settings import Settings
from service.server import bind, create_app, http_server
from tests.support.daemons import TOKEN, Api, wait_for


class Borrowed(Executor):
    """Runs calls on an executor that outlives it. `before` sees each call first, and may give another."""

    def __init__(self, executor):
        super().__init__(executor.workers)
        self._executor, self.before = executor, lambda call: call
        self.deadlines = []

    def _execute(self, call, deadline, progress):
        self.deadlines.append(deadline)
        return self._executor.run(self.before(call), deadline=deadline, progress=progress)

    def _release(self):
        pass


class Embedded(Api):
    def __init__(self, workers, *cases, webhook_client=None, **settings):
        self._listener = bind("127.0.0.1", 0)
        usual = {"now": "2027-01-05", "token": TOKEN, "allow_private_webhooks": True, "debounce": 0}
        usual["port"] = self._listener.getsockname()[1]
        self.daemon = Daemon(Settings(cases=cases, **usual | settings), webhook_client)
        runtime = self.daemon.runtime
        if not runtime.settings.dask:
            runtime.replan_workers, runtime.study_workers = Borrowed(workers), Borrowed(workers)
        self.solver = runtime.replan_workers
        sources.attach(self.daemon)
        self.app = create_app(self.daemon)
        self._server = http_server(self.app)
        self._thread = threading.Thread(target=self._server.run, args=([self._listener],), daemon=True)
        super().__init__(self.daemon.settings.url)

    def start(self, wait=True):
        self.daemon.start()
        self._listener.listen()
        self._thread.start()
        if wait:
            wait_for(self.ready)
        return self

    def stop(self):
        if self._thread.is_alive():
            self.client.close()
            self._server.should_exit = self._server.force_exit = True
            self.daemon.stop()
            self._thread.join()
