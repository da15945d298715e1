"""The messages on blends, specifications and assays, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="blending"):
    # Mistakes.
    crossed = Phrase("{low} is above {high}", "{low} es mayor que {high}")
    too_much = Phrase(
        "the shares of {route} cannot add up to 100%: their min_share add up to {total}%",
        "las proporciones de {route} no pueden sumar 100%: sus min_share suman {total}%",
    )
    too_little = Phrase(
        "the shares of {route} cannot add up to 100%: their max_share add up to only {total}%",
        "las proporciones de {route} no pueden sumar 100%: sus max_share solo suman {total}%",
    )
    mixed_units = Phrase(
        "the components of {route} are in {units:and}, which cannot be added up; give them one unit in items",
        "los componentes de {route} están en {units:and}, que no se pueden sumar; deles una misma unidad en "
        "items",
    )
    no_value = Phrase(
        "{item} has a specification for {quality}, but qualities gives no {quality} for {items:and}{hint}",
        "{item} tiene una especificación de {quality}, pero qualities no da {quality} para {items:and}{hint}",
    )
    which_item = Phrase(
        "name one of the items that {ship} carries: {items:or}",
        "indique uno de los artículos que trae {ship}: {items:or}",
    )

    # Warnings and alerts.
    no_blend = Phrase(
        "The specifications of {items:and} limit nothing, as no route with rows in blends makes them.",
        "Las especificaciones de {items:and} no limitan nada, pues no los produce ninguna ruta con filas en "
        "blends.",
    )
    unblended = Phrase(
        "The specification of {item} does not limit what is made by {routes:and}, with no rows in blends.",
        "La especificación de {item} no limita lo que se produce por {routes:and}, sin filas en blends.",
    )
    odd_value = Phrase(
        "In {table}, the {quality} of {item} is {value}, where it is otherwise {other}. Check that both are "
        "on one scale: 12% is read as 0.12.",
        "En {table}, el valor de {quality} de {item} es {value}, y en otra fila es {other}. Revise que "
        "ambos estén en la misma escala: 12% se lee como 0,12.",
    )
    odd_limit = Phrase(
        "The specification of {item} limits {quality} to {value}, but the nearest component has {other}. "
        "Check that both are on one scale: 12% is read as 0.12.",
        "La especificación de {item} limita {quality} a {value}, pero el componente más cercano tiene "
        "{other}. Revise que ambos estén en la misma escala: 12% se lee como 0,12.",
    )
    assumed_value = Phrase(
        "In {item}, {component} counts at a {quality} of {value}, but its own blend is not held to that. "
        "Make its specification and its row of qualities agree.",
        "En {item}, {component} cuenta con {quality} de {value}, pero su propia mezcla no tiene que "
        "cumplirlo. Haga coincidir su especificación y su fila de qualities.",
    )
    other_unit = Phrase(
        "Each {unit} of {item} that {route} starts takes 1 {other} of its blend. If that is not meant, give "
        "the item and its components one unit.",
        "Cada {unit} de {item} que inicia {route} lleva 1 {other} de su mezcla. Si no es lo que quiere, dé "
        "una misma unidad al artículo y a sus componentes.",
    )
    min_spec = Phrase("{name} of at least {bound}", "{name} de al menos {bound}")
    max_spec = Phrase("{name} of at most {bound}", "{name} de {bound} como máximo")
    min_share = Phrase("at least {bound}% of {name}", "al menos {bound}% de {name}")
    max_share = Phrase("at most {bound}% of {name}", "{bound}% de {name} como máximo")
    out_of_reach = Phrase(
        "{route} cannot run, as no blend meets the specification of {item}: it asks for {limit}, and the "
        "nearest is {best}",
        "{route} no puede producir, pues ninguna mezcla cumple la especificación de {item}: pide {limit}, y "
        "lo más cercano es {best}",
    )
    impossible = Phrase(
        "{route} cannot run, as no blend meets the specification of {item}: none has {limits:and}",
        "{route} no puede producir, pues ninguna mezcla cumple la especificación de {item}: ninguna tiene "
        "{limits:and}",
    )
    barred = Phrase(
        "{route} cannot use {items:and}, as qualities lacks a value for this period",
        "{route} no puede usar {items:and}, pues a qualities le falta un valor para este periodo",
    )
    also_later = Phrase(
        "{what} (also in {count} later periods)",
        "{what} (también en {count} periodos posteriores)",
        one=("{what} (also in one later period)", "{what} (también en un periodo posterior)"),
    )
    no_cargo = Phrase(
        "The assay of {item} on {ship} counts for nothing, as arrivals has no such cargo.",
        "El análisis de {item} en {ship} no cuenta, pues arrivals no tiene esa carga.",
    )
    ends_early = Phrase(
        "The assay of {quality} in {item} on {ship} counts for nothing, as it ends before the ship comes.",
        "El análisis de {quality} de {item} en {ship} no cuenta, pues termina antes de que llegue el buque.",
    )
    older_stock = Phrase(
        "The {quality} measured on {ship} is taken for all {item}, though {amount} of older stock is on "
        "hand. If the two are mixed, report their mean, {mean}. If they are kept apart, make the cargo an "
        "item of its own.",
        "El valor de {quality} medido en {ship} se toma para todo el {item}, aunque hay {amount} de "
        "inventario anterior. Si se mezclan, informe su media, {mean}. Si se guardan aparte, haga de la "
        "carga un artículo propio.",
    )
    assumed = Phrase(
        "the run of {route} is reported without its mix, and the plan has none that was in stock, so a mix "
        "was assumed",
        "el lote de {route} se informó sin su mezcla, y el plan no tiene una que estuviera en inventario, "
        "así que se supuso una",
    )

    # Faults, and limits that a reported blend breaks.
    mix = Phrase("the {component} in the blend of {route}", "el {component} de la mezcla de {route}")
    no_run = Phrase(
        "{route} has a mix, but does not exist in this period",
        "{route} tiene una mezcla, pero no existe en este periodo",
    )
    not_in_blend = Phrase(
        "{component} is not in the blend of {route}", "{component} no está en la mezcla de {route}"
    )
    wrong_total = Phrase(
        "the mix of {route} adds up to {mixed}, but at its yield the run takes {started}",
        "la mezcla de {route} suma {mixed}, pero con su rendimiento el lote lleva {started}",
    )
    spec_min = Phrase(
        "the blend of {route} has {name} of {value}, below the {bound} that {item} specifies",
        "la mezcla de {route} tiene {name} de {value}, por debajo del {bound} que especifica {item}",
    )
    spec_max = Phrase(
        "the blend of {route} has {name} of {value}, above the {bound} that {item} specifies",
        "la mezcla de {route} tiene {name} de {value}, por encima del {bound} que especifica {item}",
    )
    share_min = Phrase(
        "the blend of {route} has {value}% of {name}, below its least share of {bound}%",
        "la mezcla de {route} tiene {value}% de {name}, por debajo de su mínimo de {bound}%",
    )
    share_max = Phrase(
        "the blend of {route} has {value}% of {name}, above its largest share of {bound}%",
        "la mezcla de {route} tiene {value}% de {name}, por encima de su máximo de {bound}%",
    )
    unknown_max = Phrase(
        "the blend of {route} has {name}, for which qualities lacks a value in this period",
        "la mezcla de {route} lleva {name}, al que le falta un valor en qualities en este periodo",
    )

    # Root causes.
    lacks_spec = Phrase(
        "The specification of {item} asks for {limits:and}, and {route} lacks the components to make more "
        "that meets it.",
        "La especificación de {item} pide {limits:and}, y a {route} le faltan componentes para producir más "
        "que la cumpla.",
    )
    lacks_share = Phrase(
        "The blend of {route} must have {limits:and}, and it lacks the components to make more {item} that "
        "does.",
        "La mezcla de {route} debe llevar {limits:and}, y le faltan componentes para producir más {item} "
        "así.",
    )
    never_met = Phrase(
        "The specification of {item} asks for {limits:and}, which no blend of {route} can meet.",
        "La especificación de {item} pide {limits:and}, y ninguna mezcla de {route} puede cumplirla.",
    )

    # Summaries.
    assay = Phrase(
        "The assay of {ship} puts the {quality} of {item} at {value} from {period}, in place of {before}.",
        "El análisis de {ship} pone {quality} de {item} en {value} desde {period}, en lugar de {before}.",
    )
    assay_first = Phrase(
        "The assay of {ship} puts the {quality} of {item} at {value} from {period}.",
        "El análisis de {ship} pone {quality} de {item} en {value} desde {period}.",
    )
    assay_gone = Phrase(
        "The assay of {quality} in {item} on {ship} is withdrawn.",
        "Se retira el análisis de {quality} de {item} en {ship}.",
    )
    shift = Phrase("{component} from {before}% to {after}%", "{component} de {before}% a {after}%")
    blend_changes = Phrase(
        "The blend of {route} changes {when}: {shifts:and}.",
        "La mezcla de {route} cambia {when}: {shifts:and}.",
    )
    blend_changes_later = Phrase(
        "It changes in {count} later periods too.",
        "También cambia en {count} periodos posteriores.",
        one=("It changes in one later period too.", "También cambia en un periodo posterior."),
    )
    more_blends = Phrase(
        "{count} more blends change.",
        "Cambian {count} mezclas más.",
        one=("One more blend changes.", "Cambia una mezcla más."),
    )


class Alerts(Catalogue, prefix="alert"):
    spec = Phrase("Specification", "Especificación")
    assay = Phrase("Assay", "Análisis")


class Causes(Catalogue, prefix="cause"):
    assay_reported = Phrase("an assay", "un análisis")


class Reasons(Catalogue, prefix="reason"):
    spec = Phrase(
        "No blend of what can be had meets the specification ({limit}).",
        "Ninguna mezcla de lo que se puede conseguir cumple la especificación ({limit}).",
    )
    share = Phrase(
        "No blend of what can be had keeps a component's share ({limit}).",
        "Ninguna mezcla de lo que se puede conseguir respeta la proporción de un componente ({limit}).",
    )
