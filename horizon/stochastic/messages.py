"""What can be wrong with scenarios, and why a plan is not hedged, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="scenario"):
    in_scenario = Phrase('{problem} (in "{name}")', "{problem} (en «{name}»)")
    some_probabilities = Phrase(
        "give every scenario a probability, or none",
        "dé una probabilidad a todos los escenarios, o a ninguno",
    )
    probabilities = Phrase("the probabilities add up to {total}", "las probabilidades suman {total}")
    hedge_timed_out = Phrase(
        "the plan is not hedged, as time ran out; raise time_limit, or lower scenarios under [risk]",
        "el plan no tiene cobertura, porque se acabó el tiempo; suba time_limit, o baje scenarios en [risk]",
    )
    hedge_violates = Phrase(
        "the plan is not hedged, as that would violate a mandatory limit under the forecast",
        "el plan no tiene cobertura, porque eso incumpliría un límite obligatorio con el pronóstico",
    )
