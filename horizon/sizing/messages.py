"""Why a plant cannot be sized, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="sizing"):
    no_plants = Phrase(
        "{case} has no plants table, so there is nothing to size",
        "{case} no tiene la tabla plants, así que no hay nada que dimensionar",
    )
    which_plant = Phrase("name one of the plants: {names}", "indique una de las plantas: {names}")
    no_resource = Phrase(
        '{case} has no resource "{resource}" to give the hours to{hint}',
        "{case} no tiene un recurso «{resource}» al que dar las horas{hint}",
    )
    add_resource = Phrase(
        "; add it, or set the resource of {plant} in plants",
        "; agréguelo, o indique el recurso de {plant} en plants",
    )
    nothing_pays = Phrase(
        "no size of {plant} pays, so there are no options to write",
        "ningún tamaño de {plant} es rentable, así que no hay opciones que escribir",
    )
