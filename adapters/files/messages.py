"""What the readers of files tell a user, in English and Spanish: problems, and notes on what was skipped."""

from horizon.messages import Catalogue, Phrase


def reason_of(error: ValueError) -> str:
    """The message that an error was raised with. `str(error)` would keep only its English."""
    return error.args[0] if len(error.args) == 1 and isinstance(error.args[0], str) else str(error)


class FileText(Catalogue, prefix="files"):
    """About a whole file or workbook."""

    sheet = Phrase("{file}, sheet {title}", "{file}, hoja {title}")
    unreadable = Phrase("cannot be read: {why}", "no se puede leer: {why}")
    empty = Phrase("the file is empty", "el archivo está vacío")
    no_header_row = Phrase(
        "the file is empty; it needs at least a header row",
        "el archivo está vacío; necesita al menos una fila de encabezados",
    )
    not_text = Phrase(
        "not a text table; save it as CSV or as an .xlsx workbook",
        "no es una tabla de texto; guárdelo como CSV o como libro .xlsx",
    )
    open_quote = Phrase(
        'a quotation mark (") opens here and is never closed',
        'aquí se abren unas comillas (") que nunca se cierran',
    )
    cut_off = Phrase("cut off, or not {encoding} text", "está incompleto, o no es texto {encoding}")
    encoding = Phrase(
        "the encoding is not UTF-8, UTF-16 or Windows-1252; save the file as UTF-8",
        "la codificación no es UTF-8, UTF-16 ni Windows-1252; guarde el archivo como UTF-8",
    )
    locked_workbook = Phrase(
        "the workbook has a password; save it without one", "el libro tiene contraseña; guárdelo sin ella"
    )
    huge_sheet = Phrase(
        "the sheet has too many cells; delete any that lie far from its table, or save it as CSV",
        "la hoja tiene demasiadas celdas; borre las que estén lejos de su tabla, o guárdela como CSV",
    )
    huge_workbook = Phrase(
        "over 1 GB when unpacked; save its large tables as CSV",
        "ocupa más de 1 GB descomprimido; guarde sus tablas grandes como CSV",
    )
    damaged_workbook = Phrase("damaged, or not a workbook ({why})", "está dañado, o no es un libro ({why})")
    no_sheet = Phrase('no sheet "{title}"{hint}', "no hay una hoja «{title}»{hint}")
    several_sheets = Phrase(
        "several sheets could hold {table}; give that name to the one that does",
        "varias hojas podrían contener {table}; póngale ese nombre a la correcta",
    )
    not_json = Phrase("not a plan in JSON: {why}", "no es un plan en JSON: {why}")
    not_a_plan = Phrase("not a plan: {why}", "no es un plan: {why}")


class CaseText(Catalogue, prefix="files"):
    """About which files make up a case, and its settings."""

    no_case = Phrase("there is no such folder or workbook", "no existe esa carpeta ni ese libro")
    not_a_case = Phrase(
        "a case is a folder with case.toml, or a workbook",
        "un caso es una carpeta con case.toml, o un libro",
    )
    no_settings = Phrase(
        'no settings; a case needs a case.toml, or a sheet named "case" in its workbook',
        "falta la configuración; un caso necesita un case.toml, o una hoja llamada «caso» en su libro",
    )
    not_a_table = Phrase('"{name}" is not a table{hint}', "«{name}» no es una tabla{hint}")
    misnamed = Phrase(
        '"{name}" is not a table{hint} To leave it out, start its name with _',
        "«{name}» no es una tabla{hint} Para omitirla, empiece su nombre con _",
    )
    synonym_hint = Phrase('; did you mean "{word}" ({name})?', "; ¿quiso decir «{word}» ({name})?")
    table_twice = Phrase("{table} is already given by {other}", "la tabla {table} ya viene en {other}")
    skipped_plan = Phrase(
        "not read, because it is a plan, not a case", "no se leyó, porque es un plan y no un caso"
    )
    skipped_file = Phrase(
        "not read, because it is not named for a table", "no se leyó, porque su nombre no es el de una tabla"
    )
    not_toml = Phrase("not valid TOML: {why}", "no es TOML válido: {why}")
    unknown_setting = Phrase("unknown setting{hint}", "ajuste desconocido{hint}")
    set_twice = Phrase(
        "this is set twice, to different values", "está definido dos veces, con valores distintos"
    )
    unknown_locale = Phrase(
        'unknown locale "{name}"; use one such as es-CO, es-MX, en-US or en-GB',
        "configuración regional desconocida, «{name}»; use una como es-CO, es-MX, en-US o en-GB",
    )
    not_cron = Phrase(
        'not a cron expression such as "0 6 1 * *": {why}', "no es una expresión cron como «0 6 1 * *»: {why}"
    )
    never_runs = Phrase("it never runs", "nunca se ejecutaría")
    schedule_twice = Phrase("two schedules have the same name", "dos programaciones tienen el mismo nombre")


class HeaderText(Catalogue, prefix="files"):
    """About a table's header, and the rows and columns that are not data."""

    column_letter = Phrase("column {letter}", "columna {letter}")
    missing_column = Phrase('the column "{column}" is missing', "falta la columna «{column}»")
    undated = Phrase(
        'a row with no "{column}" is taken to be of the day before the start',
        "una fila sin «{column}» se toma como del día anterior al inicio",
    )
    no_column = Phrase('no column "{column}"{hint}', "no hay una columna «{column}»{hint}")
    no_known_column = Phrase(
        "no header names a column of {table}, which has {columns}",
        "ningún encabezado es una columna de {table}, que tiene {columns}",
    )
    unknown_column = Phrase(
        "unknown column{hint} To leave it out, start its header with #",
        "columna desconocida{hint} Para omitirla, empiece su encabezado con #",
    )
    columns_hint = Phrase("; {table} has {columns}.", "; {table} tiene {columns}.")
    column_twice = Phrase(
        'a second column for {column}, after "{first}"',
        "es una segunda columna para {column}, después de «{first}»",
    )
    extra_cells = Phrase(
        'more cells than the header has; put a value that holds "{separator}" in quotes',
        "hay más celdas que encabezados; ponga entre comillas los valores que contengan «{separator}»",
    )
    number_without_header = Phrase(
        "a number under no header; name the column, or head it with # to leave it out",
        "hay un número sin encabezado; dé un nombre a la columna, o encabécela con # para omitirla",
    )
    skipped_duplicate = Phrase(
        'not read, because "{other}" gives the {column}', "no se leyó, porque {column} se toma de «{other}»"
    )
    skipped_unknown = Phrase(
        "not read, because {table} has no such column", "no se leyó, porque {table} no tiene esa columna"
    )
    skipped_without_header = Phrase(
        "not read, because it has no header", "no se leyó, porque no tiene encabezado"
    )
    skipped_above = Phrase(
        "not read, because it is above the header", "no se leyó, porque está encima del encabezado"
    )
    skipped_title = Phrase(
        "not read, because it is a title ({count} such rows)",
        "no se leyó, porque es un título (hay {count} filas así)",
        one=("not read, because it is a title", "no se leyó, porque es un título"),
    )
    skipped_total_column = Phrase(
        "not read, because it is a column of totals", "no se leyó, porque es una columna de totales"
    )
    belongs_in = Phrase("; it belongs in the table {table}.", "; corresponde a la tabla {table}.")
    skipped_remainder = Phrase(
        "not read, because what is open is worked out from the quantity and the part that is done",
        "no se leyó, porque lo pendiente se calcula con la cantidad y la parte ya cumplida",
    )
    remainder = Phrase(
        "give the open quantity alone, or the ordered and the delivered ones; to leave a column out, start "
        "its header with #",
        "indique solo la cantidad pendiente, o la pedida y la entregada; para omitir una columna, empiece su "
        "encabezado con #",
    )
    skipped_total = Phrase(
        "not read, because it is a totals row", "no se leyó, porque es una fila de totales"
    )
    skipped_totals = Phrase(
        "not read, because it is a totals row, like {more} more",
        "no se leyó, porque es una fila de totales, igual que {more} más",
    )
    repeated = Phrase(
        "{problem} (and in {count} more rows)",
        "{problem} (y en {count} filas más)",
        one=("{problem} (and in one more row)", "{problem} (y en una fila más)"),
    )


class UnitText(Catalogue, prefix="files.unit"):
    """About a unit in a header."""

    lead_time = Phrase(
        'this could count days or periods; write "{header} (days)", "(weeks)" or "(periods)"',
        "puede contar días o periodos; escriba «{header} (días)», «(semanas)» o «(periodos)»",
    )
    read_as_periods = Phrase(
        'read as a number of periods; for days, write "{header} (days)"',
        "se leyó como un número de periodos; si son días, escriba «{header} (días)»",
    )
    converted = Phrase('converted from "{unit}" to {column}', "se convirtió de «{unit}» a {column}")
    not_applied = Phrase(
        'read as {column}, with no conversion for "{unit}"', "se leyó como {column}, sin convertir «{unit}»"
    )
    not_convertible = Phrase(
        '"{unit}" cannot be converted exactly to {column}; give it in that column\'s own unit',
        "«{unit}» no tiene una conversión exacta a {column}; use la unidad propia de esa columna",
    )
    other_rate = Phrase(
        "{column} is the figure for one {period}; give it for that length of time",
        "{column} es la cifra de {period}; indíquela para ese lapso",
    )
    other_currency = Phrase(
        "the column is in {code}, but the currency of the case is {currency}",
        "la columna está en {code}, pero la moneda del caso es {currency}",
    )
    row_currency = Phrase(
        "this row is in {code}, but a plan has one currency, here {currency}; convert its amounts",
        "esta fila está en {code}, pero un plan tiene una sola moneda, aquí {currency}; convierta sus montos",
    )
    in_title = Phrase(
        '"{title}" is only a title, so its unit or scale is not applied; a unit belongs in a header or a '
        "column",
        "«{title}» es solo un título, así que no se aplica su unidad ni su escala; la unidad va en un "
        "encabezado o en una columna",
    )


class CellText(Catalogue, prefix="files"):
    """About the value in a cell."""

    spreadsheet_error = Phrase(
        "the cell holds the spreadsheet error {error}", "la celda contiene el error {error}"
    )
    uncomputed = Phrase(
        "the formula has not been computed; open the workbook in a spreadsheet and save it",
        "la fórmula no está calculada; abra el libro en una hoja de cálculo y guárdelo",
    )
    merged_number = Phrase(
        "a number is merged over several rows; give each row its own",
        "hay un número en una celda combinada de varias filas; escriba el de cada fila",
    )
    nested = Phrase(
        "expected one value, not a list or an object", "se esperaba un solo valor, no una lista ni un objeto"
    )
    date_for_name = Phrase(
        "{date} is a date, not a name; format the column as text and type it again",
        "{date} es una fecha, no un nombre; dé formato de texto a la columna y escríbalo de nuevo",
    )

    not_a_number = Phrase('"{text}" is not a number{hint}', "«{text}» no es un número{hint}")
    leave_empty = Phrase(
        "; if there is no value, leave the cell empty", "; si no hay valor, deje la celda vacía"
    )
    misplaced_marks = Phrase(
        ": its points and commas are out of place", ": sus puntos y comas están mal puestos"
    )
    other_currency = Phrase(
        '"{text}" is in {code}, but the currency of the case is {currency}',
        "«{text}» está en {code}, pero la moneda del caso es {currency}",
    )
    mixed_scales = Phrase(
        "{quality} has a % here, but also figures without one in {other}, and 12% is read as 0.12; write "
        "all its figures with %, or none",
        "{quality} lleva % aquí, pero también tiene cifras sin % en {other}, y 12% se lee como 0,12; escriba "
        "todas sus cifras con %, o ninguna",
    )
    bare_percentage = Phrase(
        "under a header with %, a bare number is ambiguous; write 14%, or 0.14 under a plain one",
        "bajo un encabezado con %, un número sin % es ambiguo; escriba 14%, o 0,14 bajo un encabezado sin %",
    )

    not_a_date = Phrase(
        '"{text}" is not a date; write it as 2027-03-01',
        "«{text}» no es una fecha; escríbala como 2027-03-01",
    )
    no_year = Phrase('"{text}" is not a date; it has no year', "«{text}» no es una fecha; le falta el año")
    no_such_date = Phrase(
        '"{text}" is not a date in the calendar{hint}', "«{text}» no es una fecha del calendario{hint}"
    )
    full_year = Phrase(
        "; write its year in full, as in 2027-03-01", "; escriba el año completo, como en 2027-03-01"
    )
    several_periods = Phrase(
        '"{text}" covers more than one period, which here is a {period}; give a date',
        "«{text}» abarca más de un periodo, que aquí es {period}; indique una fecha",
    )

    decimal_point = Phrase("a decimal point", "punto decimal")
    decimal_comma = Phrase("a decimal comma", "coma decimal")
    day_first = Phrase("the day first", "el día primero")
    month_first = Phrase("the month first", "el mes primero")
    mixed_styles = Phrase(
        '"{odd}" has {odd_style}, but "{first}" above it has {style}; write the whole column one way',
        "«{odd}» lleva {odd_style}, pero «{first}», más arriba, lleva {style}; escriba toda la columna igual",
    )
    ambiguous = Phrase(
        '"{text}" is ambiguous: it could be {readings:or}; set locale at the top of case.toml',
        "«{text}» es ambiguo: puede ser {readings:or}; defina locale al principio de case.toml",
    )
    whose_number = Phrase(
        '"{text}" is ambiguous, as a program writes a decimal point in any locale; give this source a locale '
        'of its own: "en-US" for a decimal point, or "es-CO" for thousands',
        "«{text}» es ambiguo, pues un programa siempre escribe punto decimal; dé a esta fuente su "
        'propio locale: "en-US" para punto decimal, o "es-CO" para miles',
    )
    reading = Phrase('{value} (as with locale = "{locale}")', '{value} (como con locale = "{locale}")')
    decimal = Phrase("{whole}.{fraction}", "{whole},{fraction}")
    long_date = Phrase("{day:long}", "{day:long}")

    read_as = Phrase(
        '"{text}" was read as {value}, because {why}', "«{text}» se leyó como {value}, porque {why}"
    )
    like_example = Phrase(
        '"{example}" is written that way, whatever the locale says',
        "«{example}» está escrito así, aunque locale indique lo contrario",
    )
    set_locale = Phrase(
        "{why}; set locale in the settings to be sure",
        "{why}; defina locale en la configuración para no dejar dudas",
    )
    only_reading = Phrase("the column cannot hold the other reading", "la columna no admite la otra lectura")
    whole_currency = Phrase(
        "amounts in {currency} have no decimals", "los montos en {currency} no llevan decimales"
    )
    comma_separated = Phrase(
        "a comma-separated file has decimal points", "un archivo separado por comas usa punto decimal"
    )


class _PeriodText(Catalogue, prefix="files"):
    day = Phrase("day", "un día")
    week = Phrase("week", "una semana")
    ten_day = Phrase("ten-day period", "una decena")
    month = Phrase("month", "un mes")
    quarter = Phrase("quarter", "un trimestre")


def period_name(period: str) -> str:
    """A calendar's kind of period, such as `ten-day`, as a word in a message."""
    phrase: Phrase = getattr(_PeriodText, period.replace("-", "_"))
    return phrase()
