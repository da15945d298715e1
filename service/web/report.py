"""A plan as one HTML file: the console's views, with nothing to fetch and no script."""

import base64
import hashlib

from markupsafe import Markup

from horizon import Case, Plan
from service.web.presentation import rendering
from service.web.presentation.translator import Translator
from service.web.presentation.view_model import PlanViewModel, Selection
from service.web.views import overview, views_of

__all__ = ["render"]

_FONT = "inter.woff2"


def render(plan: Plan, case: Case) -> str:
    """The report of a plan that starts where its case does, in the case's language."""
    return render_model(PlanViewModel(plan, case, Translator(case.language, case)))


def render_model(model: PlanViewModel) -> str:
    """The report of a plan, with whatever past it has."""
    sections = {"overview": overview.panels(model)}
    sections |= {name: list(view(model, Selection())) for name, view in views_of(model).items()}
    font = f"data:font/woff2;base64,{base64.b64encode(rendering.asset(_FONT)).decode()}"
    style = "".join(rendering.asset(name).decode() for name in rendering.STYLES).replace(_FONT, font)
    style = style.replace("\r\n", "\n")  # A browser does the same before it checks the digest.
    digest = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
    return rendering.render(
        "report", model.translator, plan=model.plan, sections=sections, style=Markup(style), digest=digest
    )
