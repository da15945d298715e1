"""The sentences on root causes and their cures, in English and Spanish. A cure is a clause of a sentence."""

from horizon.messages import Catalogue, Phrase


class Why(Catalogue, prefix="why"):
    described = Phrase("{description} ({item})", "{description} ({item})")
    goods = Phrase("{amount} of {item}", "{amount} de {item}")
    between = Phrase("between {first:period} and {last:period}", "entre {first:period} y {last:period}")
    during = Phrase("{first:when}", "{first:when}")

    lead_time = Phrase(
        "No {item} can come from {source} before {day:period}, as the lead time is {length}.",
        "No puede llegar {item} de {source} antes de {day:period}, porque el plazo es de {length}.",
    )
    not_on_offer = Phrase(
        "No {item} can come from {source} before {day:period}, as it is not on offer in time.",
        "No puede llegar {item} de {source} antes de {day:period}, porque no se ofrece a tiempo.",
    )
    run_time = Phrase(
        "No {item} can be ready before {day:period}, as a run of {source} takes {length}.",
        "No se puede terminar {item} antes de {day:period}, porque una corrida de {source} tarda {length}.",
    )
    transit = Phrase(
        "Nothing sent from {source} can reach {site} before {day:period}, as the trip takes {length}.",
        "Nada enviado de {source} puede llegar a {site} antes de {day:period}: el viaje tarda {length}.",
    )
    arrival = Phrase(
        "Arrival {arrival} does not bring {items:and} until {day}.",
        "La llegada {arrival} no trae {items:and} hasta el {day}.",
    )
    sent_by = Phrase("{arrival} from {supplier}", "{arrival} de {supplier}")
    no_source = Phrase(
        "No more {item} can be bought, made or shipped for {site}.",
        "No se puede comprar, producir ni enviar más {item} para {site}.",
    )
    supplier = Phrase(
        "No more {items:or} can be bought from {supplier} {when}.",
        "No se puede comprar más {items:or} a {supplier} {when}.",
    )
    hours = Phrase("There are no hours left on {name} {when}.", "No quedan horas en {name} {when}.")
    trucks = Phrase(
        "The carrier {name} has no trips left {when}.",
        "El transportador {name} no tiene viajes libres {when}.",
    )
    room = Phrase(
        "There is no room at {name} for more {items:and} {when}.",
        "No hay espacio en {name} para más {items:and} {when}.",
    )


class Length(Catalogue, prefix="length"):
    """A number of periods, by the calendar's kind of period."""

    day = Phrase("{count} days", "{count} días", one=("one day", "un día"))
    week = Phrase("{count} weeks", "{count} semanas", one=("one week", "una semana"))
    ten_day = Phrase("{count} ten-day periods", "{count} decenas", one=("ten days", "una decena"))
    month = Phrase("{count} months", "{count} meses", one=("one month", "un mes"))
    quarter = Phrase("{count} quarters", "{count} trimestres", one=("one quarter", "un trimestre"))


class Cure(Catalogue, prefix="cure"):
    lead_time = Phrase(
        "have {source} deliver {goods} by {day:period}",
        "consiga que {source} entregue {goods} para {day:period}",
    )
    run_time = Phrase("finish {goods} by {day:period}", "termine {goods} para {day:period}")
    transit = Phrase(
        "rush {goods:and} from {source} to {site} by {day:period}",
        "envíe con urgencia {goods:and} de {source} a {site} para {day:period}",
    )
    arrival = Phrase("bring {arrival} forward to {day:period}", "adelante {arrival} a {day:period}")
    no_source = Phrase(
        "find {goods} for {site} by {day:period}", "consiga {goods} para {site} para {day:period}"
    )
    supplier = Phrase(
        "have {supplier} supply another {goods:and}", "consiga que {supplier} suministre además {goods:and}"
    )
    hours = Phrase(
        "add {count} hours on {name} {when}",
        "añada {count} horas en {name} {when}",
        one=("add one hour on {name} {when}", "añada una hora en {name} {when}"),
    )
    trucks = Phrase(
        "add {count} trips by {name} {when}",
        "añada {count} viajes de {name} {when}",
        one=("add one trip by {name} {when}", "añada un viaje de {name} {when}"),
    )
    room = Phrase(
        "make room at {name} for another {goods:and}",
        "haga espacio en {name} para guardar además {goods:and}",
    )
    intake = Phrase(
        "let {name} take in another {goods:and} {when}", "permita que {name} reciba además {goods:and} {when}"
    )
    maximum = Phrase(
        "raise the maximum of {name} by {goods:and} {when}",
        "aumente el máximo de {name} en {goods:and} {when}",
    )
    cash = Phrase("raise the credit limit by {amount}", "aumente el cupo de crédito en {amount}")
    firm = Phrase("release the firm line {name} {when}", "libere la línea en firme {name} {when}")
