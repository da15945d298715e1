"""Ends the command if its solve hangs.

The solve runs in the command's own process, and cannot be interrupted.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from horizon import Progress

_SHOW_CURSOR = "\x1b[?25h\n"


@contextmanager
def watchdog(
    seconds: float, show: Callable[[Progress], None] | None, language: str
) -> Iterator[Callable[[Progress], None]]:
    """A listener that passes progress on to `show`, and ends the process after `seconds` without any."""
    from horizon.messages import translate
    from service.cli.messages import Text
    from service.executor.watchdog import Watchdog

    def abort() -> None:
        message = translate(Text.error(reason=Text.stalled(seconds=seconds)), language) + "\n"
        os.write(2, (_SHOW_CURSOR * sys.stderr.isatty() + message).encode())
        os._exit(1)

    def on_progress(step: Progress) -> None:
        timer.restart()
        if show:
            show(step)

    timer = Watchdog(seconds, abort)
    try:
        yield on_progress
    finally:
        timer.cancel()
