"""An option's appraisal in words."""

from collections.abc import Iterator

from horizon.formatter import PlanFormatter
from horizon.messages import Catalogue, Phrase, label
from horizon.plan import LATER_CASH, Appraisal


class Text(Catalogue, prefix="appraisal"):
    heading = Phrase("Investment options", "Opciones de inversión")
    option = Phrase("Option", "Opción")
    decision = Phrase("Decision", "Decisión")
    period = Phrase("Period", "Periodo")
    is_taken = Phrase("taken", "se toma")
    is_left_out = Phrase("left out", "se descarta")
    net_present_value = Phrase("Net present value", "Valor presente neto")
    payback = Phrase("Payback, years", "Recuperación, años")
    lowest_cash = Phrase("Lowest cash", "Caja mínima")
    present_cost = Phrase("Present cost", "Costo presente")
    present_cost_until = Phrase("Present cost, up to {day:period}", "Costo presente, hasta {day:period}")
    basis = Phrase(
        "Each option is compared with the best plan that has neither it nor an option that it rules out, up "
        "to {day:period}.",
        "Cada opción se compara con el mejor plan que no la tiene, ni tiene otra que ella excluya, hasta "
        "{day:period}.",
    )

    taken = Phrase(
        "The plan takes {name} {day:when}. Its net present value is {value}.",
        "El plan toma {name} {day:when}. Su valor presente neto es de {value}.",
    )
    left_out = Phrase(
        "The best option left out is {name}. Taken {day:when}, its net present value would be {value}.",
        "La mejor opción descartada es {name}. Si se tomara {day:when}, su valor presente neto sería de "
        "{value}.",
    )
    margin = Phrase("That may be off by up to {amount}.", "Eso puede diferir hasta en {amount}.")
    pays_back = Phrase(
        "It pays back {day:when}, after {count} years.",
        "Se recupera {day:when}, tras {count} años.",
        one=("It pays back {day:when}, after a year.", "Se recupera {day:when}, tras un año."),
    )
    no_payback = Phrase("It has not paid back by {day:period}.", "No se ha recuperado hasta {day:period}.")
    lowest_balance = Phrase(
        "With it, cash is lowest {day:when}, at {amount}.",
        "Con ella, la caja es mínima {day:when}, con {amount}.",
    )
    cash_needed = Phrase("It ties up as much as {amount}.", "Compromete hasta {amount}.")
    unaffordable = Phrase(
        "Cash and credit cannot pay for it.", "La caja y el crédito no alcanzan para pagarla."
    )
    violates = Phrase(
        "With it, the plan would have more alerts on {kinds:and}.",
        "Con ella, el plan tendría más alertas de {kinds:and}.",
    )
    needed = Phrase(
        "Without it, the plan would have more alerts on {kinds:and}, which its value does not count.",
        "Sin ella, el plan tendría más alertas de {kinds:and}, lo que su valor no incluye.",
    )
    carried_over = Phrase(
        "These figures are from an earlier version; a full replan renews them.",
        "Estas cifras son de una versión anterior; una replanificación completa las renueva.",
    )


def appraisal_in_words(fmt: PlanFormatter, row: Appraisal) -> str:
    """Whether an option is taken, what it is worth, when it pays back, and what it does to cash."""
    return " ".join(map(fmt.say, _sentences(fmt, row)))


def _sentences(fmt: PlanFormatter, row: Appraisal) -> Iterator[str]:
    verdict = Text.taken if row.taken else Text.left_out
    yield verdict(name=row.investment, day=row.period, value=fmt.money(row.net_present_value))
    if row.margin > max(0.05 * abs(row.net_present_value), 1):
        yield Text.margin(amount=fmt.money(row.margin))
    if row.paid_back:
        yield Text.pays_back(day=row.paid_back, count=row.payback)
    else:
        yield Text.no_payback(day=fmt.plan.judged_until or fmt.plan.periods[-1])
    if row.lowest_in:
        yield Text.lowest_balance(day=row.lowest_in, amount=fmt.money(row.lowest_cash))
    elif row.lowest_cash:
        yield Text.cash_needed(amount=fmt.money(-row.lowest_cash))
    if others := [kind for kind in row.violates if kind not in ("cash", LATER_CASH)]:
        yield Text.violates(kinds=_kinds(fmt, others))
    if len(others) < len(row.violates):
        yield Text.unaffordable()
    if row.needed_for:
        yield Text.needed(kinds=_kinds(fmt, list(row.needed_for)))
    if row.carried_over:
        yield Text.carried_over()


def _kinds(fmt: PlanFormatter, kinds: list[str]) -> list[str]:
    return [(label("alert", kind, fmt.language) or kind.replace("_", " ")).lower() for kind in kinds]
