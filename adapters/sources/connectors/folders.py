"""The `file` and `folder` connectors: one file that is overwritten, and a drop folder."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from adapters.sources.connectors.settling import settled, stamps
from adapters.sources.messages import FetchText
from adapters.sources.settings import Seconds
from adapters.sources.transport import Document, Fetched, NotReady, Poll, SourceError, Transport

_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".json")


class _OnDisk(Transport):
    path: str
    sheet: str | None = None
    rows: str | None = None
    settle: Seconds = 2
    marker: str | None = None

    def _place(self, poll: Poll) -> Path:
        return poll.folder / Path(self.path).expanduser()

    def _read(self, files: Sequence[Path]) -> list[Document]:
        for file in files if self.marker else ():
            marker = file.with_name(f"{file.name}{self.marker}")
            if not marker.exists() or marker.stat().st_mtime_ns < file.stat().st_mtime_ns:
                raise NotReady(FetchText.no_marker(file=file.name, marker=marker.name))
        with settled(files, self.settle):
            return [Document(f.name, f.read_bytes(), self.sheet, self.rows, supersedes=True) for f in files]


def _oldest_first(paths: Iterable[Path]) -> list[Path]:
    """The data files among some paths. Lock files, hidden files and partial downloads are not data."""
    files = (p for p in paths if p.suffix.lower() in _SUFFIXES and p.name[0] not in ".~" and p.is_file())
    return sorted(files, key=lambda file: (file.stat().st_mtime_ns, file.name))


class File(_OnDisk):
    """Reads one file that has all the rows. With a `*` in its name, it reads the newest that matches."""

    defaults = {"every": 10}

    def fetch(self, poll: Poll) -> Fetched | None:
        place = self._place(poll)
        files = _oldest_first(place.parent.glob(place.name))[-1:] if "*" in place.name else [place]
        if not files or not files[0].is_file():
            hint = FetchText.folder_hint() if place.is_dir() else ""
            raise SourceError(FetchText.no_file(path=self.path, hint=hint))
        if poll.memo.get("files") == (now := stamps(files)):
            return None
        poll.memo["files"] = now
        return self._read(files)


class Folder(_OnDisk):
    """Reads each new or changed file in a folder once, oldest first. It never moves or deletes a file."""

    defaults = {"every": 10, "missing": "keep"}

    pattern: str = "*"

    def fetch(self, poll: Poll) -> Fetched | None:
        if not (place := self._place(poll)).is_dir():
            raise SourceError(FetchText.no_folder(path=self.path))
        files, seen = _oldest_first(place.glob(self.pattern)), poll.memo.get("files", {})
        # The stamp's ctime is left out, so that a change of owner does not make an old file be read again.
        now = poll.memo["files"] = {name: mark.rpartition(":")[0] for name, mark in stamps(files).items()}
        return self._read([file for file in files if seen.get(file.name) != now[file.name]]) or None
