"""Rendering templates, and loading static files."""

from functools import cache
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import escape

from service.web.presentation.translator import LANGUAGES, Translator

STYLES = ("base.css", "panels.css")

_TEMPLATES = Environment(
    loader=PackageLoader("service.web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    auto_reload=False,
)


def render(template: str, translator: Translator, /, **context: object) -> str:
    """A template in a language. Everything in the context is escaped.

    Templates pass a text through `mention` or `prose`, which the context may replace to link its items.
    """
    speech = {"tr": translator, "_": translator.say, "count": translator.count, "languages": LANGUAGES}
    return _TEMPLATES.get_template(f"{template}.html").render(
        speech | {"mention": escape, "prose": escape} | context
    )


@cache
def asset(name: str) -> bytes:
    """A file from `static/`."""
    return (files("service.web") / "static" / name).read_bytes()
