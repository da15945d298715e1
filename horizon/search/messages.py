"""What the search says to a planner, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="search"):
    no_plan = Phrase(
        "the solver found no plan, even with the soft constraints relaxed",
        "el optimizador no encontró ningún plan, ni siquiera relajando las restricciones blandas",
    )
    impossible = Phrase(
        "the rule {rule} cannot hold for {index}", "la regla {rule} no puede cumplirse para {index}"
    )
    too_large = Phrase(
        "the case's figures multiply to more than a solver can weigh; use larger units",
        "las cifras del caso, al multiplicarse, superan lo que un optimizador puede manejar; "
        "use unidades más grandes",
    )
    line = Phrase("{table:term} of {names}", "{table:term} de {names}")
    activity = Phrase("it does", "actividad")
    unbounded = Phrase(
        "the case is unbounded: the more {lines:and}, the more it earns. "
        "Usually a market's price or a closing_value is above what the item costs; lower it, or set "
        "max_quantity or max_stock",
        "el caso no está acotado: a más {lines:and}, más gana. Suele deberse a un precio de mercado "
        "o un closing_value superior al costo del artículo; bájelo, o fije max_quantity o max_stock",
    )
    wide_gap = Phrase(
        "this plan is only proven to be within {percent}% of the best possible; for a cheaper plan or a "
        "closer proof, raise time_limit under [solver], which is {seconds} s",
        "solo está demostrado que este plan queda a un {percent} % del mejor posible; para un plan más "
        "barato o una prueba más ajustada, aumente time_limit en [solver], que es de {seconds} s",
    )
    wide_gap_after_news = Phrase(
        "this plan is only proven to be within {percent}% of the best possible; request a replan, which "
        "searches the whole plan again",
        "solo está demostrado que este plan queda a un {percent} % del mejor posible; solicite una "
        "replanificación, que vuelve a buscar en todo el plan",
    )
