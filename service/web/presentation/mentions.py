"""Links to items' pages, also from wherever a text mentions one."""

import re
from collections import defaultdict
from collections.abc import Callable
from functools import cached_property
from urllib.parse import quote

from markupsafe import Markup, escape

from service.web.presentation.names import Names

_FIRST_WORD = re.compile(r"(?<![\w-])(?:\w+|[^\w\s])")
_GOES_ON = re.compile(r"\w|[-./]\w")
_LIKE_A_FIGURE = re.compile(r"\d{1,4}|\d+[.,][\d.,]+|.")
_SENTENCE_START = re.compile(r"(?<=\. )")
_NAME = Markup('<span class="name">{}</span>')
_LINK = Markup('<a class="item" href="{}"{}>{}</a>')


def item_address(link: Callable[..., str], item: str) -> str:
    """The address of an item's page. A browser would take a name of only dots for a step in the path."""
    if not item.strip("."):
        return link("items/-", code=item)
    return (base := link("items")) and f"{base}/{quote(item, safe='')}"


class Mentions:
    """Escapes a text, and makes a link of each item's name in it.

    A name is left alone if it could be a quantity, a year or a single letter, or if a site has it too.
    """

    def __init__(self, names: Names, link: Callable[..., str]) -> None:
        self._names, self._link = names, link

    @cached_property
    def _by_first_word(self) -> dict[str, list[str]]:
        found, sites = defaultdict(list), self._names.of("site")
        for item in sorted(self._names.of("item"), key=len, reverse=True):
            if (first := _FIRST_WORD.match(item)) and not (item in sites or _LIKE_A_FIGURE.fullmatch(item)):
                found[first[0]].append(item)
        return dict(found)

    def sentences(self, text: str) -> Markup:
        """The same for prose. A name that opens a sentence is set off, as it may have no capital."""
        marked = []
        for sentence in _SENTENCE_START.split(text):
            own = (name for name in self._uncapitalised if sentence.startswith(f"{name} "))
            name = next(own, "") if sentence[:1].islower() else ""
            marked.append((name and _NAME.format(name)) + self(sentence[len(name) :]))
        return Markup("").join(marked)

    @cached_property
    def _uncapitalised(self) -> list[str]:
        kinds = ("site", "supplier", "resource", "arrival", "carrier", "silo")
        return sorted((n for kind in kinds for n in self._names.of(kind) if n[:1].islower()), key=len)[::-1]

    def __call__(self, text: str) -> Markup:
        parts, done = list[str](), 0
        for word in _FIRST_WORD.finditer(text):
            start = word.start()
            for item in self._by_first_word.get(word[0], ()) if start >= done else ():
                if text.startswith(item, start) and not _GOES_ON.match(text, start + len(item)):
                    parts += [text[done:start], self._anchor(item)]
                    done = start + len(item)
                    break
        return Markup("").join([*parts, text[done:]]) if parts else escape(text)

    def _anchor(self, item: str) -> Markup:
        about = self._names.description("item", item)
        return _LINK.format(
            item_address(self._link, item), about and Markup(' title="{}"').format(about), item
        )
