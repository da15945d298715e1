"""Telling a finished file from one that is still being written."""

import signal
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from adapters.sources.transport import NotReady

_UNFINISHED_LINE_FACTOR = 5
"""A CSV file that stops in the middle of a line must lie still this many times longer."""


def stamp(path: Path) -> str:
    """Something that changes whenever the file does."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return "gone"
    return f"{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"


def stamps(paths: Iterable[Path]) -> dict[str, str]:
    """The stamp of each file, by name."""
    return {path.name: stamp(path) for path in paths}


@contextmanager
def settled(paths: Sequence[Path], seconds: float) -> Iterator[None]:
    """Wait for files to lie still, then let them be read. Raises `NotReady` if one moves before that ends.

    Stillness is watched, not worked out from a file's time, which a share with another clock may have set.
    """
    before = stamps(paths)

    def check() -> None:
        for path in paths:
            if stamp(path) != before[path.name] or _open_for_writing(path):
                raise NotReady(f"{path.name} is still being written")

    check()
    time.sleep(max((_wait(path, seconds) for path in paths), default=0))
    check()
    try:
        yield
    finally:
        check()


def _wait(path: Path, seconds: float) -> float:
    if path.suffix.lower() not in (".csv", ".tsv", ".txt") or not path.is_file():
        return seconds
    status = path.stat()
    with path.open("rb") as file:
        file.seek(max(status.st_size - 2, 0))
        if ends_a_line(file.read()):
            return seconds
    return max(seconds, _UNFINISHED_LINE_FACTOR * seconds - max(time.time() - status.st_mtime, 0))


def ends_a_line(data: bytes) -> bool:
    """Whether text, in any encoding, stops at the end of a line."""
    return data[-2:].rstrip(b"\0").endswith((b"\n", b"\r"))


def _open_for_writing(path: Path) -> bool:
    """Linux refuses a read lease on a file that a process is writing. Elsewhere there is no way to know."""
    if sys.platform != "linux":
        return False
    import fcntl

    try:
        with path.open("rb") as file:
            fcntl.fcntl(file, fcntl.F_SETSIG, signal.SIGURG)  # The default signal would end this process.
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_RDLCK)
            fcntl.fcntl(file, fcntl.F_SETLEASE, fcntl.F_UNLCK)
    except OSError as error:
        return isinstance(error, BlockingIOError) and _is_local(path)
    return False


def _is_local(path: Path) -> bool:
    """Network file systems refuse leases for reasons of their own, so there a refusal says nothing."""
    mounts = [line.split()[1:3] for line in Path("/proc/mounts").read_text().splitlines()]
    around = [(len(point), system) for point, system in mounts if path.resolve().is_relative_to(point)]
    return not max(around)[1].startswith(("nfs", "cifs", "smb"))
