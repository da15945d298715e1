"""A plan as one self-contained HTML file, with the console's views and no script."""

import base64
import hashlib

from markupsafe import Markup

from horizon import Case, Plan
from service.web.presentation import rendering
from service.web.presentation.selection import Selection
from service.web.presentation.translator import Translator
from service.web.presentation.view_model import PlanViewModel
from service.web.views import overview, views_of

__all__ = ["render"]

_FONT = "inter.woff2"


def render(plan: Plan, case: Case) -> str:
    """The HTML report of a plan for the case's first window, in the case's language."""
    return render_model(PlanViewModel(plan, case, Translator(case.language, case)))


def render_model(model: PlanViewModel) -> str:
    """The HTML report of a view model, which may include closed periods."""
    sections = {"overview": overview.panels(model)}
    sections |= {name: list(view(model, Selection())) for name, view in views_of(model).items()}
    font = f"data:font/woff2;base64,{base64.b64encode(rendering.asset(_FONT)).decode()}"
    style = "".join(rendering.asset(name).decode() for name in rendering.STYLES).replace(_FONT, font)
    style = style.replace("\r\n", "\n")  # A browser does the same before it checks the digest.
    digest = base64.b64encode(hashlib.sha256(style.encode()).digest()).decode()
    return rendering.render(
        "report", model.translator, plan=model.plan, sections=sections, style=Markup(style), digest=digest
    )
