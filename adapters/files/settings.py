"""The settings of a case that planning does not use: schedules, sources and the locale."""

import datetime as dt
from typing import Any

from cronsim import CronSim, CronSimError
from pydantic import field_validator

from horizon.rows import Frozen, Name


class Schedule(Frozen):
    """A replan at the times of a cron expression, in the case's time zone."""

    name: Name
    cron: str

    @field_validator("cron")
    @classmethod
    def _runs(cls, cron: str) -> str:
        try:
            next(CronSim(cron, dt.datetime(2000, 1, 1)))
        except (CronSimError, StopIteration) as error:
            raise ValueError(f'not a cron expression such as "0 6 1 * *": {error}') from None
        return cron


class Extras(Frozen):
    locale: str | None = None
    schedule: tuple[Schedule, ...] = ()
    source: tuple[dict[str, Any], ...] = ()
