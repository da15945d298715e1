"""The pages of the manual, and the examples on them."""

import re

from tests.support.cases import ROOT

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
}


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


def every(language):
    """Each example in a language, with its page."""
    return [(page, text) for page in PAGES for text in examples(page, language)]


def files(page):
    """The examples that stand under the name of a file."""
    return dict(re.findall(r"`([^`\n]+)`\n\n```\w+\n(.*?)```", PAGES[page], re.DOTALL))
