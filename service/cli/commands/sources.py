"""`replan sources test`."""

from __future__ import annotations

import datetime as dt
import json
from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from service.cli.options import AsJson, CasePath

if TYPE_CHECKING:
    from adapters.sources import Poll
    from adapters.sources.feeds import SourceFeed

_SHOWN = 20
Names = Annotated[list[str] | None, typer.Option("--source", metavar="NAME", help="Only this source.")]
Today = Annotated[
    dt.datetime | None,
    typer.Option(metavar="DATE", formats=["%Y-%m-%d"], help="As on this date, and not today."),
]


def test(path: CasePath, names: Names = None, today: Today = None, as_json: AsJson = False) -> None:
    """Read each source once, and show what it would change in the case. Nothing is stored."""
    from adapters.files import read_case_folder
    from adapters.sources import Poll
    from adapters.sources.feeds import sources_of
    from horizon import InputError
    from horizon.errors import suggestion

    folder = read_case_folder(path)
    feeds, case = {feed.name: feed for feed in sources_of(folder)}, folder.case
    for name in sorted(set(names or ()) - feeds.keys()):
        raise InputError(f'the case has no source "{name}"{suggestion(name, feeds)}')
    day = case.local_date(today or dt.datetime.now(dt.UTC))
    first_open = max(case.calendar.period_of(day), case.calendar.start)
    results = []
    for name in names or feeds:
        results.append(_try(feeds[name], Poll(case, folder.folder, first_open, day)))
        if not as_json:
            typer.echo("\n".join(_lines(results[-1])))
    if as_json:
        typer.echo(json.dumps({"sources": results}))
    elif not feeds:
        typer.echo("The case has no [[source]].")
    if any(result["state"] == "failed" for result in results):
        raise typer.Exit(1)


def _try(feed: SourceFeed, poll: Poll) -> dict[str, Any]:
    from horizon import ReplanError

    head = {"name": feed.name, "kind": feed.kind, "table": feed.table, "notes": poll.notes}
    try:
        rows = feed.snapshot(None, feed.read(poll), poll)
        proposal = feed.propose(None, rows, poll)
    except ReplanError as error:
        return head | {"state": "failed", "reason": str(error)}
    return head | {
        "state": "held" if proposal.hold_reasons else "ok",
        "reason": "; ".join(proposal.hold_reasons) or None,
        "rows": len(rows),
        "changes": [change.model_dump() for change in proposal.changes],
        "events": [event._asdict() for event in proposal.events],
    }


def _lines(result: dict[str, Any]) -> Iterator[str]:
    title = f"{result['name']} ({result['kind']}, {result['table']})"
    if result["state"] == "failed":
        yield f"{title}: failed"
        yield from (f"  {line}" for line in result["reason"].splitlines())
    else:
        changes = result["changes"]
        counts = Counter("changed" if change["before"] else "new" for change in changes)
        outcome = ", ".join(f"{count:,} {word}" for word, count in sorted(counts.items())) or "no change"
        yield f"{title}: {result['rows']:,} row{'s' * (result['rows'] != 1)} read, {outcome}"
        yield from (f"  {_sentence(**change)}" for change in changes[:_SHOWN])
        if len(changes) > _SHOWN:
            yield f"  and {len(changes) - _SHOWN:,} more; --json lists them all"
        if result["state"] == "held":
            yield f"  This would be held for approval: {result['reason']}."
    yield from (f"  Note: {note}" for note in result["notes"])


def _sentence(table: str, key: dict[str, Any], before: dict[str, Any] | None, after: dict[str, Any]) -> str:
    from horizon.rows import figure

    def shown(cell: object) -> str:
        return figure(cell) if isinstance(cell, float) else str("empty" if cell is None else cell)

    cells = [
        f"{column} {shown(before.get(column))} -> {shown(cell)}" if before else f"{column} {shown(cell)}"
        for column, cell in after.items()
        if column not in key and (before or {}).get(column) != cell
    ]
    return f"{'~' if before else '+'} {', '.join(map(str, key.values()))}: {', '.join(cells)}".rstrip(": ")


def register(app: typer.Typer) -> None:
    sources = typer.Typer(help="The systems that feed a case.", no_args_is_help=True, rich_markup_mode=None)
    sources.command()(test)
    app.add_typer(sources, name="sources")
