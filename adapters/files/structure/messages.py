"""What a user is told of figures that would be added to others, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class SumText(Catalogue, prefix="files"):
    """About figures that would be added to others."""

    period_twice = Phrase(
        "{first} and {second} are for the same period, as a forecast and a budget would be; keep one, or "
        "start the other's header with #",
        "la {first} y la {second} son del mismo periodo, como lo serían un pronóstico y un presupuesto; deje "
        "una, o empiece el encabezado de la otra con #",
    )
    two_groups = Phrase(
        "the columns from here on, under a title of their own, cover the same time as those from "
        "{first}; keep one group",
        "las columnas desde aquí, con su propio título, cubren el mismo tiempo que las que empiezan en "
        "la {first}; deje un solo grupo",
    )
    other_header = Phrase(
        "a second table, with another header, starts at this row; keep one table on a sheet",
        "en esta fila empieza una segunda tabla, con otro encabezado; deje una sola tabla por hoja",
    )
    other_title = Phrase(
        'the rows under "{title}" seem to be another version of those above; keep one version on a sheet',
        "las filas bajo «{title}» parecen otra versión de las de arriba; deje una sola versión por hoja",
    )
    two_blocks = Phrase(
        "this repeats row {row} in another block of the sheet, as a budget under a forecast would; keep one "
        "block or, if they do add up, join them into one table",
        "repite la fila {row} en otro bloque de la hoja, como un presupuesto bajo un pronóstico; deje un "
        "solo "
        "bloque o, si de verdad se suman, únalos en una tabla",
    )
    two_versions = Phrase(
        'this row ("{second}") and row {row} ("{first}") seem to be two versions of one figure; keep one '
        "version or, if they do add up, delete this column",
        "esta fila («{second}») y la fila {row} («{first}») parecen dos versiones de una cifra; deje una "
        "sola "
        "versión o, si de verdad se suman, borre esta columna",
    )
    wrong_subtotal = Phrase(
        '"{period}" covers other columns of this row, but is not their sum, {total}; keep it or them',
        "«{period}» abarca otras columnas de esta fila, pero no es su suma, {total}; deje esta o aquellas",
    )
    maybe_subtotal = Phrase(
        '"{period}" has the same {total} as a date within it, so it may be a subtotal; keep one of the rows',
        "«{period}» tiene los mismos {total} que una fecha que abarca, y puede ser un subtotal; deje una "
        "fila",
    )
    skipped_subtotal = Phrase(
        'not read, because "{period}" is the sum of the periods within it ({count} such subtotals)',
        "no se leyó, porque «{period}» es la suma de los periodos que abarca (hay {count} subtotales así)",
        one=(
            'not read, because "{period}" is the sum of the periods within it',
            "no se leyó, porque «{period}» es la suma de los periodos que abarca",
        ),
    )
    added_to_parts = Phrase(
        '"{period}" comes on top of the rows for dates within it ({count} such rows)',
        "«{period}» se suma a las filas de las fechas que abarca (hay {count} filas así)",
        one=(
            '"{period}" comes on top of the rows for dates within it',
            "«{period}» se suma a las filas de las fechas que abarca",
        ),
    )
    added = Phrase(
        "added to row {row}, which has the same names and date ({count} figures are added so)",
        "se suma a la fila {row}, que tiene los mismos nombres y fecha (se suman así {count} cifras)",
        one=(
            "added to row {row}, which has the same names and date",
            "se suma a la fila {row}, que tiene los mismos nombres y fecha",
        ),
    )
    lots_added = Phrase(
        "added to row {row}, as is every further lot or bin of an item at a site",
        "se suma a la fila {row}, igual que los demás lotes o estantes de un producto en un sitio",
    )
    line_named = Phrase(
        'named "{name}", as is every further line of an order for the same item',
        "se llama «{name}», igual que las demás líneas de un pedido con el mismo producto",
    )
    closed_short = Phrase(
        "this line is closed with less received than ordered, so the rest of it, and of any like it, "
        "will not come",
        "esta línea está cerrada con menos recibido que pedido, así que no llegará su resto ni el de "
        "otras iguales",
    )
    months_as_days = Phrase(
        "every date is the first of a month, and its whole quantity falls on that day; to spread it over the "
        "month, write {month}",
        "cada fecha es un primero de mes, y toda su cantidad cae en ese día; para repartirla en el mes, "
        "escriba {month}",
    )
    which_kind = Phrase(
        "{other} has orders, which could consume these rows or come on top of them; name this file or sheet "
        '"forecast", or give it a column "kind"',
        "{other} tiene pedidos, que podrían consumir estas filas o sumarse a ellas; llame «pronóstico» a "
        "este "
        "archivo u hoja, o póngale una columna «tipo»",
    )
