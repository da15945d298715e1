"""The daemon's settings."""

from dataclasses import dataclass, field
from pathlib import Path

DEFAULT_DB = "replan.db"


@dataclass(frozen=True)
class Settings:
    """The flags of `replan serve`."""

    cases: tuple[Path, ...]
    host: str = "127.0.0.1"
    port: int = 8000
    db: str = field(default=DEFAULT_DB, repr=False)
    now: str | None = None
    allow_private_webhooks: bool = False
    token: str | None = field(default=None, repr=False)
    public_url: str | None = None
    debounce: float = 0.3
    workers: int | None = None
    worker_memory: int | None = None
    solve_deadline: float | None = None
    dask: str | None = None
    rate_limit: int = 2000

    @property
    def url(self) -> str:
        """The address at which others reach the daemon: `public_url`, or else its host and port."""
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        own = f"http://[{host}]:{self.port}" if ":" in host else f"http://{host}:{self.port}"
        return (self.public_url or own).rstrip("/")
