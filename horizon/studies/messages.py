"""What can be wrong with a study's question, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="study"):
    log_and_surprises = Phrase(
        "give a log or surprises, not both", "indique un registro o sorpresas, no ambos"
    )
    same_runs = Phrase(
        "without surprises every run is the same; give surprises, or one run",
        "sin sorpresas todas las corridas son iguales; indique sorpresas, o una sola corrida",
    )
    no_time = Phrase("a logged event needs a time", "un evento del registro necesita una fecha y hora")
    in_event = Phrase("{problem} (in {event} of {time})", "{problem} (en {event} de {time})")
    values_or_factors = Phrase("give either values or factors", "indique valores o factores, pero no ambos")
    no_column = Phrase('{table} has no column "{name}"{hint}', "{table} no tiene la columna «{name}»{hint}")
    no_rows = Phrase(
        "no row of {table} in the open periods has a {column} to change there",
        "ninguna fila de {table} en los periodos abiertos tiene allí un valor de {column} que cambiar",
    )
    no_ships = Phrase("no ship is expected in the window", "no se espera ningún buque en la ventana")
    all_closed = Phrase(
        "every period is closed, so there is no plan to assess",
        "todos los periodos están cerrados, así que no hay un plan que evaluar",
    )
