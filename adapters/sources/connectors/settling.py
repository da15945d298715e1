"""Waiting until a file is completely written, before it is read."""

import signal
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from adapters.sources.messages import FetchText
from adapters.sources.transport import NotReady

_UNFINISHED_LINE_FACTOR = 5
"""A CSV file that stops in the middle of a line must stay unchanged this many times longer."""


def stamp(path: Path) -> str:
    """A file's size and times, as a text that changes whenever the file does."""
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
    """Enter once the files have stayed unchanged for `seconds`. Raises `NotReady` if one changes before exit.

    It waits and looks again, because the modification times on a network share may come from another clock.
    """
    before = stamps(paths)

    def check() -> None:
        for path in paths:
            if stamp(path) != before[path.name] or _open_for_writing(path):
                raise NotReady(FetchText.being_written(file=path.name))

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
    """Whether a process has the file open for writing. Only Linux can tell, by refusing a read lease."""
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
    """Whether a file is on a local disk. Network file systems refuse leases even with no writer."""
    mounts = [line.split()[1:3] for line in Path("/proc/mounts").read_text().splitlines()]
    around = [(len(point), system) for point, system in mounts if path.resolve().is_relative_to(point)]
    return not max(around)[1].startswith(("nfs", "cifs", "smb"))
