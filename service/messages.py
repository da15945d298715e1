"""The daemon's errors and alerts, in English and Spanish.

The API, webhooks and logs give the English, and the console gives the reader's language.
"""

from horizon.messages import Catalogue, Message, Phrase


class PlanText(Catalogue, prefix="daemon"):
    """Plans, versions and replans."""

    no_plan = Phrase('there is no plan called "{name}"{hint}', "no hay un plan llamado «{name}»{hint}")
    no_version = Phrase("{plan} has no version {number}", "{plan} no tiene una versión {number}")
    not_planned_yet = Phrase("{plan} has no plan yet", "{plan} aún no tiene un plan")
    moved_on = Phrase(
        "{plan} has moved on: it has a newer version, or newer events",
        "{plan} cambió entretanto: tiene una versión o eventos más recientes",
    )
    replan_failed = Phrase(
        "the last replan failed, and will be tried again: {reason}",
        "la última replanificación falló y se intentará de nuevo: {reason}",
    )
    event_failed = Phrase(
        'the event "{id}" could not be applied, and is left out: {reason}',
        "el evento «{id}» no se pudo aplicar y se descartó: {reason}",
    )
    database_failed = Phrase(
        "the database is not available: {reason}", "la base de datos no está disponible: {reason}"
    )
    database_silent = Phrase("the database does not answer", "la base de datos no responde")
    rate_limit = Phrase(
        "more than the limit of {limit} requests a second",
        "se superó el límite de {limit} solicitudes por segundo",
    )


class EventText(Catalogue, prefix="event_log"):
    """Events that the log refuses or lacks."""

    unknown = Phrase('{plan} has no event "{id}"', "{plan} no tiene un evento «{id}»")
    id_taken = Phrase(
        'the id "{id}" belongs to an event with other data',
        "el id «{id}» pertenece a un evento con otros datos",
    )
    too_many_rows = Phrase(
        "{rows} rows are more than the limit of {limit} in one event",
        "{rows} filas superan el límite de {limit} por evento",
    )
    years_ahead = Phrase(
        "it lies years ahead; give when the news arose",
        "está años en el futuro; indique cuándo ocurrió la novedad",
    )
    behind_many = Phrase(
        "it is older than over {limit} events about its table, so it cannot be put in order",
        "es anterior a más de {limit} eventos de su tabla, así que no se puede poner en orden",
    )
    behind_postponement = Phrase(
        "it is older than a postponement that many events have followed, so it cannot be put in order",
        "es anterior a un aplazamiento al que siguieron muchos eventos, así que no se puede poner en orden",
    )


class WorkerText(Catalogue, prefix="worker"):
    """Solves that a worker could not finish."""

    hung = Phrase(
        "the solver hung, and was stopped after {seconds} s",
        "el optimizador se bloqueó y se detuvo tras {seconds} s",
    )
    crashed = Phrase(
        "the solver crashed or was killed (exit status {status})",
        "el optimizador falló o fue terminado (código de salida {status})",
    )
    out_of_memory = Phrase("the solver ran out of memory", "el optimizador se quedó sin memoria")
    closed = Phrase("the executor has been closed", "los procesos de cálculo se cerraron")
    dask_killed = Phrase(
        "the solve brought down each Dask worker that tried it",
        "el cálculo hizo caer a cada proceso de Dask que lo intentó",
    )
    dask_silent = Phrase(
        "the Dask cluster does not answer, or has no workers",
        "el clúster de Dask no responde o no tiene procesos",
    )


class SourceText(Catalogue, prefix="polling"):
    """The state of a source, and changes that wait for approval."""

    unknown = Phrase('{plan} has no source "{name}"{hint}', "{plan} no tiene una fuente «{name}»{hint}")
    stale = Phrase(
        'Source "{name}" is stale, and its last good rows stand: {reason}',
        "La fuente «{name}» está desactualizada, y valen sus últimas filas correctas: {reason}",
    )
    timed_out = Phrase("it has not answered for {minutes} minutes", "lleva {minutes} minutos sin responder")
    held = Phrase("a change is held for approval: {reason}", "un cambio espera aprobación: {reason}")
    rejected = Phrase(
        "a change was rejected, so the last good rows stand",
        "se rechazó un cambio, así que valen las últimas filas correctas",
    )
    not_held = Phrase(
        'no change "{id}" is held: it was settled, or its source has since changed',
        "el cambio «{id}» no está retenido: ya se resolvió, o su fuente cambió desde entonces",
    )
    no_longer_fits = Phrase(
        "the change no longer fits the plan: {reason}", "el cambio ya no encaja en el plan: {reason}"
    )


class StudyText(Catalogue, prefix="live_study"):
    """Saved scenarios and background jobs."""

    no_scenario = Phrase(
        '{plan} has no scenario "{name}"{hint}', "{plan} no tiene un escenario «{name}»{hint}"
    )
    bad_name = Phrase(
        "it is part of a URL, so it cannot hold a slash or be only dots",
        "forma parte de una URL, así que no puede tener barras ni ser solo puntos",
    )
    event_count = Phrase("give from 1 to {limit} events", "indique entre 1 y {limit} eventos")
    too_many_scenarios = Phrase(
        "{plan} has {limit} scenarios, which is the limit; delete one",
        "{plan} tiene {limit} escenarios, que es el límite; elimine uno",
    )
    promoted = Phrase('"{name}" has been promoted already', "«{name}» ya se aplicó")
    out_of_date = Phrase(
        '{plan} has moved on: "{name}" was tried against version {version}, and the plan now has {newer}.'
        " Save the scenario again to see what it does now",
        "{plan} cambió: «{name}» se probó con la versión {version}, y el plan ya tiene {newer}. Guarde el"
        " escenario de nuevo para ver su efecto actual",
    )
    newer_version = Phrase("version {version}", "la versión {version}")
    newer_events = Phrase("newer events", "eventos más recientes")
    nothing_to_compare = Phrase(
        "name some scenarios, or set ships", "indique algunos escenarios, o active ships"
    )
    recorded_alone = Phrase(
        "it cannot go with a log or surprises",
        "no se puede combinar con un registro de eventos ni con imprevistos",
    )

    no_job = Phrase('{plan} has no job "{id}"', "{plan} no tiene un estudio «{id}»")
    replanning = Phrase(
        "the plan is taking in news that may change its actions; try again once it is up to date",
        "el plan está incorporando novedades que pueden cambiar sus acciones; inténtelo cuando esté al día",
    )
    no_action = Phrase(
        "the plan has moved on, and no longer has the actions {ids:and}",
        "el plan ha cambiado y ya no tiene las acciones {ids:and}",
    )
    open_quantity = Phrase(
        "an open order moves whole, so it takes no quantity",
        "un pedido abierto se mueve entero, así que no lleva cantidad",
    )
    too_many_jobs = Phrase(
        "{limit} jobs are running; wait for one to end, or delete it",
        "hay {limit} estudios en curso; espere a que termine uno, o elimínelo",
    )
    interrupted = Phrase(
        "the daemon that ran it stopped; start it again",
        "el servicio que lo ejecutaba se detuvo; inícielo de nuevo",
    )
    failed = Phrase(
        "it failed unexpectedly; the daemon's log has the cause",
        "falló de forma inesperada; la causa está en el registro del servicio",
    )


class WebhookText(Catalogue, prefix="webhook"):
    """Subscriptions and their deliveries."""

    no_subscription = Phrase('there is no subscription "{id}"', "no hay una suscripción «{id}»")
    no_delivery = Phrase('{id} has no delivery "{delivery}"', "{id} no tiene una entrega «{delivery}»")
    bad_url = Phrase("expected an http or https URL", "se esperaba una URL http o https")
    private_address = Phrase(
        "{host} is a private, loopback or link-local address; start the daemon with "
        "--allow-private-webhooks to send to it",
        "{host} es una dirección privada o local; inicie el servicio con --allow-private-webhooks para "
        "enviarle mensajes",
    )
    limited_plan = Phrase(
        "a subscription that is limited to some names must be for one plan",
        "una suscripción limitada a ciertos nombres debe ser para un solo plan",
    )
    limited_types = Phrase(
        "a subscription that is limited to some names gets only plan.published",
        "una suscripción limitada a ciertos nombres solo recibe plan.published",
    )
    refused = Phrase("the subscriber answered {status}", "el suscriptor respondió {status}")


class _Stage(Catalogue, prefix="progress"):
    """The stages of a solve, each named after its `Progress.stage`."""

    waiting = Phrase("waiting", "en espera")
    building_the_model = Phrase("building the model", "armando el modelo")
    solving = Phrase("solving", "resolviendo")
    first_plan = Phrase("first plan", "primer plan")
    tightening_the_bound = Phrase("tightening the bound", "ajustando la cota")
    improving_the_silos = Phrase("improving the silos", "mejorando los silos")
    solving_the_relaxation = Phrase("solving the relaxation", "resolviendo la relajación")
    sizing_the_lots = Phrase("sizing the lots", "dimensionando los lotes")
    repairing_the_plan = Phrase("repairing the plan", "reparando el plan")
    replanning_what_changed = Phrase("replanning what changed", "replanificando lo que cambió")
    improving_the_plan = Phrase("improving the plan", "mejorando el plan")
    working_out_the_bound = Phrase("working out the bound", "calculando la cota")
    settling_the_quantities = Phrase("settling the quantities", "ajustando las cantidades")
    proving = Phrase("proving", "demostrando")
    steadying = Phrase("steadying", "estabilizando")
    hedging = Phrase("hedging", "cubriendo riesgos")
    auditing = Phrase("auditing", "auditando")


def stage_text(stage: str) -> str:
    """A solve's stage, as a message that can be translated."""
    phrase = None if isinstance(stage, Message) else _Stage.find(stage.replace(" ", "_"))
    return phrase() if phrase else stage
