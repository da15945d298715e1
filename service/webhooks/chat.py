"""Messages for people in a chat: their words, and the bodies that Slack and Teams take."""

import datetime as dt
import html
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from adapters.files.vocabulary.labels import label
from horizon.explain.diffs import Change
from horizon.messages import Catalogue, Formatter, Phrase

_MOST_LINES, _LONGEST_TEXT = 20, 3000


class ChatText(Catalogue, prefix="chat"):
    """The titles of messages, each named after its type, and their other words."""

    plan_published = Phrase("{plan}: version {version}", "{plan}: versión {version}")
    period_closed = Phrase(
        "{plan}: the period from {period:long} has closed", "{plan}: se cerró el periodo del {period:long}"
    )
    replan_failed = Phrase("{plan}: a replan failed", "{plan}: falló una replanificación")
    source_failed = Phrase(
        "{plan}: the source {source} is not up to date", "{plan}: la fuente {source} no está al día"
    )
    subscription_test = Phrase("A test message from Replan", "Un mensaje de prueba de Replan")
    open = Phrase("Open in Replan", "Abrir en Replan")
    line = Phrase("{table}, {period}, {names}: {figures}", "{table}, {period}, {names}: {figures}")
    figure = Phrase("{column} {before} → {after}", "{column} {before} → {after}")
    more = Phrase(
        "and {count} more lines", "y {count} líneas más", one=("and one more line", "y una línea más")
    )


class Post(NamedTuple):
    """A message in its reader's language. `link` is an address and its label."""

    title: str
    text: str
    link: tuple[str, str] | None


def body(format: str, post: Post) -> dict[str, Any]:
    """A post as Slack's incoming webhooks or Teams' workflows take it. No name can become a link."""
    text = post.text if len(post.text) <= _LONGEST_TEXT else f"{post.text[: _LONGEST_TEXT - 1]}…"
    return (_slack if format == "slack" else _teams)(post._replace(text=text))


def lines_in_words(changes: Sequence[Change], fmt: Formatter) -> str:
    """The earliest of some changes, one to a line, and a count of the rest."""
    earliest = sorted(changes, key=lambda change: change.key["period"])[:_MOST_LINES]
    lines, length = list[str](), 0
    for line in (fmt.say(_line(change, fmt.language)) for change in earliest):
        if (length := length + len(line) + 1) < _LONGEST_TEXT - 50:
            lines.append(line)
    rest = len(changes) - len(lines)
    return "\n".join([*lines, fmt.say(ChatText.more(count=rest))] if rest else lines)


def _line(change: Change, language: str) -> str:
    before: Mapping[str, Any] = change.before or {}
    row = {**before, **(after := change.after or {})}
    figures = [
        ChatText.figure(
            column=label(column, language, change.table).lower(),
            before=before.get(column) or 0,
            after=after.get(column) or 0,
        )
        for column, cell in row.items()
        if isinstance(cell, int | float) and before.get(column) != after.get(column)
    ]
    names = [cell for column, cell in row.items() if cell and isinstance(cell, str) and column != "period"]
    return ChatText.line(
        table=label(change.table, language),
        period=dt.date.fromisoformat(row["period"]),
        names=names,
        figures=figures,
    )


def _slack(post: Post) -> dict[str, Any]:
    title, text = (html.escape(part, quote=False) for part in (post.title, post.text))
    link = post.link and f"<{html.escape(post.link[0], quote=False)}|{post.link[1]}>"
    return {"text": "\n".join(filter(None, [f"*{title}*", text, link])), "unfurl_links": False}


def _teams(post: Post) -> dict[str, Any]:
    runs = [{"text": post.title, "weight": "Bolder"}, *({"text": line} for line in post.text.splitlines())]
    card = {
        "$schema": "http://adaptivecards.io/schemas/adaptive-card.json",
        "type": "AdaptiveCard",
        "version": "1.2",
        "body": [{"type": "RichTextBlock", "inlines": [{"type": "TextRun", **run}]} for run in runs],
        "actions": [{"type": "Action.OpenUrl", "title": post.link[1], "url": post.link[0]}]
        if post.link
        else [],
    }
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}
