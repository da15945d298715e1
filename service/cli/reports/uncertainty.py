"""The reports of `replan risk` and `replan backtest`."""

from statistics import fmean

import typer

from horizon.messages import Catalogue, Phrase
from horizon.studies import Backtest, RiskReport
from horizon.studies.risk import Exposure
from horizon.studies.spread import Spread
from service.cli.messages import Text
from service.cli.reports.printer import Printer

_SHORTAGES_SHOWN = 15


class _Risk(Catalogue, prefix="risk_report"):
    """The report of a risk study."""

    title = Phrase("Risk of {name} over {scenarios} scenarios", "Riesgo de {name} en {scenarios} escenarios")
    method = Phrase(
        "The plan costs {cost} if all goes as forecast. Followed, it is carried out to its end. "
        "Replanned, its {near} carried out, and the rest is planned again with the scenario known.",
        "El plan cuesta {cost} si todo sale según el pronóstico. Seguido, se ejecuta hasta el final. "
        "Replanificado, {near}, y el resto se planifica de nuevo con el escenario conocido.",
    )
    near = Phrase(
        "first {count} periods are",
        "se ejecutan sus primeros {count} periodos",
        one=("first period is", "se ejecuta su primer periodo"),
    )
    followed = Phrase("followed", "seguido")
    replanned = Phrase("replanned", "replanificado")
    hedged = Phrase("hedged, {reading}", "con cobertura, {reading}")
    net_cost = Phrase("Net cost", "Costo neto")
    mean = Phrase("mean", "media")
    worst = Phrase("worst cases", "peores casos")
    any_shortage = Phrase("any shortage", "algún faltante")
    chance = Phrase("Chance of a shortage", "Probabilidad de faltante")
    likeliest = Phrase(
        "Chance of a shortage (the {shown} likeliest of {total}; --json has them all)",
        "Probabilidad de faltante (los {shown} más probables de {total}; --json los da todos)",
    )
    period = Phrase("period", "periodo")
    item = Phrase("item", "producto")
    hedge = Phrase("Hedge", "Cobertura")
    saving = Phrase(
        "As forecast it costs {premium}. On {scenarios} it saves {mean} on average, from {low} to {high}.",
        "Según el pronóstico cuesta {premium}. En {scenarios} ahorra {mean} en promedio, entre {low} y "
        "{high}.",
    )
    unseen = Phrase("scenarios that it has not seen", "escenarios que no ha visto")
    seen = Phrase("the scenarios that it was made from", "los escenarios con los que se hizo")


class _Backtest(Catalogue, prefix="backtest_report"):
    """The report of a backtest. The last group is named after the policies."""

    title = Phrase(
        "Backtest of {name}: {periods} periods from {first}",
        "Backtest de {name}: {periods} periodos desde el {first}",
    )
    runs = Phrase("{count} runs", "{count} corridas", one=("1 run", "1 corrida"))
    drawn = Phrase(
        "{runs} from seed {seed}. A ship is late with chance {chance}, by {days} days on average; demand "
        "is off by {error}.",
        "{runs} con la semilla {seed}. Un buque se atrasa con probabilidad {chance}, {days} días en "
        "promedio; la demanda se desvía un {error}.",
    )
    replayed = Phrase("Events replayed: {events}.", "Eventos reproducidos: {events}.")
    as_forecast = Phrase("All goes as forecast.", "Todo sale según el pronóstico.")
    cost = Phrase("net cost {currency}", "costo neto {currency}")
    saves = Phrase("rolling saves", "ahorro del continuo")
    service = Phrase("service", "servicio")
    replans = Phrase("replans", "replanificaciones")
    changes = Phrase("changes", "cambios")
    regret = Phrase(
        "The regret against perfect foresight is {regret}.",
        "El sobrecosto frente a la previsión perfecta es {regret}.",
    )
    violations = Phrase(
        "Violated soft constraints have no price, so these cost more than they show: {policies}.",
        "Las restricciones blandas incumplidas no tienen precio, así que estos cuestan más de lo que "
        "muestran: {policies}.",
    )

    rolling = Phrase("rolling", "plan continuo")
    perfect_foresight = Phrase("perfect foresight", "previsión perfecta")
    never_replanning = Phrase("never replanning", "sin replanificar")
    planners_rule = Phrase("planner's rule", "regla del planificador")
    hedged = Phrase("hedged", "con cobertura")


def show_risk(report: RiskReport, language: str) -> None:
    """Print the spread of cost, the chances of shortages, and what a hedge saves."""
    out = Printer(language)
    out.title(_Risk.title(name=report.name, scenarios=report.scenarios))
    planned = f"{out.money(report.planned_cost)} {report.currency or ''}".strip()
    out.paragraph(_Risk.method(cost=planned, near=_Risk.near(count=report.near)))
    readings: dict[str, Exposure] = {_Risk.followed(): report.followed, _Risk.replanned(): report.replanned}
    if hedged := report.hedged:
        readings[_Risk.hedged(reading=_Risk.followed())] = hedged.followed
        readings[_Risk.hedged(reading=_Risk.replanned())] = hedged.replanned
    out.heading(_Risk.net_cost())
    rows = [
        [
            name,
            *map(out.money, (r.cost.mean, r.cost.p05, r.cost.p95, r.worst_cost)),
            f"{r.shortage_chance:.0%}",
        ]
        for name, r in readings.items()
    ]
    out.table([["", _Risk.mean(), "5%", "95%", _Risk.worst(), _Risk.any_shortage()], *rows])
    _show_shortages(out, readings)
    if hedged:
        premium = out.money(hedged.plan.net_cost - report.planned_cost, "+")
        mean, low, high = map(out.money, (hedged.saving.mean, hedged.saving.low, hedged.saving.high))
        scenarios = _Risk.unseen() if hedged.unseen else _Risk.seen()
        out.heading(_Risk.hedge())
        out.paragraph(_Risk.saving(premium=premium, scenarios=scenarios, mean=mean, low=low, high=high))
        for warning in () if hedged.plan.hedge else hedged.plan.warning_texts()[-1:]:
            out.paragraph(Text.warning(warning=warning))


def _show_shortages(out: Printer, readings: dict[str, Exposure]) -> None:
    chances = [{(s.period, s.item): s.chance for s in reading.shortages} for reading in readings.values()]
    keys = sorted(
        {key for c in chances for key in c}, key=lambda k: (-chances[1].get(k, 0), -chances[0].get(k, 0), k)
    )
    if keys:
        shown = sorted(keys[:_SHORTAGES_SHOWN])
        out.heading(
            _Risk.likeliest(shown=len(shown), total=len(keys)) if len(keys) > len(shown) else _Risk.chance()
        )
        rows = [[str(key[0]), key[1], *(f"{c.get(key, 0):.0%}" for c in chances)] for key in shown]
        out.table([[_Risk.period(), _Risk.item(), *readings], *rows], left=2)


def show_backtest(result: Backtest, language: str) -> None:
    """Print what was simulated, a row for each policy, and the regret."""
    out = Printer(language)
    out.title(_Backtest.title(name=result.name, periods=result.periods, first=result.first_period))
    if drawn := result.surprises:
        days = fmean(drawn.delay_days) if isinstance(drawn.delay_days, tuple) else drawn.delay_days
        out.paragraph(
            _Backtest.drawn(
                runs=_Backtest.runs(count=result.runs),
                seed=str(drawn.seed),
                chance=f"{drawn.delay_chance:.0%}",
                days=out.figure(days, ".3g"),
                error=f"{drawn.demand_error:.0%}",
            )
        )
    else:
        out.paragraph(_Backtest.replayed(events=result.events) if result.events else _Backtest.as_forecast())
    head = ["", out.say(_Backtest.cost(currency=result.currency or "")).strip(), _Backtest.saves()]
    head += [_Backtest.service(), _Backtest.replans(), _Backtest.changes()]
    rows = [
        [
            *(out.label(_Backtest, score.name), out.money(score.net_cost.mean)),
            *(_share(out, score.saving) if number else "", out.figure(score.service_level.mean, ".2%")),
            *(out.money(score.replans), out.money(score.changes)),
        ]
        for number, score in enumerate(result.policies)
    ]
    typer.echo()
    out.table([head, *rows])
    typer.echo()
    out.paragraph(_Backtest.regret(regret=_share(out, result.regret)))
    if violating := [score for score in result.policies if score.broken_musts]:
        names = [f"{out.label(_Backtest, s.name)} ({out.money(s.broken_musts)})" for s in violating]
        out.paragraph(_Backtest.violations(policies=names))


def _share(out: Printer, spread: Spread) -> str:
    mean = out.figure(round(spread.mean, 4) + 0.0, ".2%")
    return f"{mean} ± {out.figure(spread.deviation, '.2%')}" if spread.deviation else mean
