"""The pages of the manual, and the examples on them."""

import re

from tests.support.cases import ROOT

PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text("utf-8")
    for path in [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
}


def examples(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


def every(language):
    """Each example in a language, with its page."""
    return [(page, text) for page in PAGES for text in examples(page, language)]


def files(page):
    """The examples that stand under the name of a file."""
    return dict(re.findall(r"`([^`\n]+)`\n\n```\w+\n(.*?)```", PAGES[page], re.DOTALL))


def table_rows(page, section):
    """The body rows of the tables in a section, each cell as the set of the names in backticks in it."""
    text = PAGES[page].partition(f"\n## {section}\n")[2].partition("\n## ")[0]
    bodies = re.findall(r"(?m)^\|---.*\n((?:\|.*\n)+)", text)
    assert bodies, f"{page} has no table under {section}"
    rows = (line.split("|")[1:-1] for body in bodies for line in body.splitlines())
    return [[set(re.findall(r"`([^`]+)`", cell)) for cell in row] for row in rows]


def listed(page, section, column):
    """The names in one column of the tables in a section."""
    return {name for row in table_rows(page, section) for name in row[column]}
