"""What sources tell a user, in English and Spanish: wrong settings, failed polls, and held changes."""

from horizon.messages import Catalogue, Phrase


class SettingText(Catalogue, prefix="source"):
    """About a `[[source]]` entry."""

    place = Phrase("case.toml, source {source}", "case.toml, fuente {source}")
    kind_required = Phrase("a value is required{hint}", "hace falta un valor{hint}")
    unknown_kind = Phrase('unknown kind "{kind}"{hint}', "tipo desconocido, «{kind}»{hint}")
    kinds_hint = Phrase("; the kinds are {kinds}", "; los tipos son {kinds}")
    broken_plugin = Phrase(
        "the plug-in {plugin} does not load: {why}", "el complemento {plugin} no se puede cargar: {why}"
    )
    not_a_transport = Phrase(
        "the plug-in {plugin} is not a subclass of adapters.sources.Transport",
        "el complemento {plugin} no es una subclase de adapters.sources.Transport",
    )
    unset_variable = Phrase(
        "the environment variable {name} is not set", "la variable de entorno {name} no está definida"
    )
    not_a_duration = Phrase(
        'expected seconds, or a time such as "30s", "15m", "6h" or "1d"',
        'se esperaban segundos, o un tiempo como "30s", "15m", "6h" o "1d"',
    )
    unknown_table = Phrase("unknown table{hint}", "tabla desconocida{hint}")
    only_table = Phrase("a {kind} source feeds only {table}", "una fuente {kind} solo alimenta {table}")
    bad_name = Phrase(
        'use letters, digits, spaces, dots and dashes, and not "{reserved}"',
        "use letras, dígitos, espacios, puntos y guiones, y no use «{reserved}»",
    )
    name_taken = Phrase('another source is called "{name}"', "ya hay otra fuente llamada «{name}»")
    no_such_column = Phrase("{table} has no such column{hint}", "{table} no tiene esa columna{hint}")
    columns_hint = Phrase(
        "; on the left goes one of {columns}", "; a la izquierda va una de estas: {columns}"
    )
    column_twice = Phrase(
        "one of the source's columns is used twice", "una columna de la fuente se usa dos veces"
    )
    nothing_to_add = Phrase("{table} has no quantity to add up", "{table} no tiene una cantidad que sumar")
    not_numbers = Phrase("this column does not hold numbers", "esta columna no contiene números")
    half_a_unit = Phrase(
        "give both column and factors, or neither", "indique column y factors, o ninguno de los dos"
    )
    not_http = Phrase(
        "expected an address that starts with http:// or https://",
        "se esperaba una dirección que empiece por http:// o https://",
    )
    two_logins = Phrase(
        "oauth cannot go with token or username", "oauth no se puede combinar con token ni con username"
    )
    secret_or_key = Phrase(
        "give either client_secret or private_key", "indique client_secret o private_key, pero no ambos"
    )
    body_needs_post = Phrase('a body needs method = "POST"', 'para enviar un body hace falta method = "POST"')
    unknown_zone = Phrase("unknown time zone{hint}", "zona horaria desconocida{hint}")
    cursor_needs_place = Phrase(
        "paging by cursor needs the path or the header that holds the cursor",
        "la paginación por cursor necesita el path o el header que contiene el cursor",
    )
    not_a_database = Phrase(
        "expected a database URL, such as postgresql://user@host/name",
        "se esperaba la URL de una base de datos, como postgresql://usuario@servidor/nombre",
    )
    not_a_select = Phrase("expected one SELECT statement", "se esperaba una sola sentencia SELECT")
    unknown_parameter = Phrase(
        "unknown parameter :{name}; use :first_open or :today, or write \\:",
        "parámetro desconocido, :{name}; use :first_open o :today, o escriba \\:",
    )


class FetchText(Catalogue, prefix="source"):
    """About reaching a server, a file or a database."""

    reply = Phrase("the reply", "la respuesta")
    page = Phrase("page {number}", "la página {number}")
    unreachable = Phrase("cannot reach {host}: {why}", "no se puede conectar con {host}: {why}")
    timeout = Phrase("{host} did not answer within {seconds} s", "{host} no respondió en {seconds} s")
    status = Phrase("{host} answered {status}", "{host} respondió {status}")
    cut_off = Phrase("the reply from {host} was cut off", "la respuesta de {host} llegó incompleta")
    too_large = Phrase("the reply is larger than {megabytes} MB", "la respuesta supera los {megabytes} MB")
    bad_header = Phrase(
        "a header holds a character that HTTP does not allow",
        "un encabezado tiene un carácter que HTTP no admite",
    )
    web_page = Phrase(
        "{name} is a web page or XML, not rows; it may be asking you to sign in",
        "{name} trae HTML o XML en vez de filas; puede que pida iniciar sesión",
    )
    stops_in_a_line = Phrase(
        "{name} was cut off: it has no stated length, and stops in mid-line",
        "{name} llegó incompleta: no declara su longitud y termina a mitad de una línea",
    )
    too_few_rows = Phrase(
        "the reply was cut off: it has {rows} of {total} rows",
        "la respuesta llegó incompleta: trae {rows} de {total} filas",
    )
    more_pages = Phrase(
        "the reply was cut off: it says that more pages follow, and paging does not lead to them",
        "la respuesta llegó incompleta: indica que hay más páginas, y paging no lleva a ellas",
    )
    first_page = Phrase(
        "the reply has {records} records and looks like a first page; if the server has more, set paging",
        "la respuesta trae {records} registros y parece una primera página; "
        "si el servidor tiene más, defina paging",
    )
    server_says = Phrase("{problem}; the server says: {words}", "{problem}; el servidor dice: {words}")
    no_token = Phrase("cannot get an OAuth token: {why}", "no se puede obtener un token de OAuth: {why}")
    no_jwt = Phrase("private_key needs Replan's jwt extra", "private_key necesita el extra jwt de Replan")
    bad_key = Phrase(
        "private_key is not an unencrypted private key in PEM for {algorithm}",
        "private_key no es una clave privada PEM sin cifrar para {algorithm}",
    )
    not_a_token = Phrase("the reply is not a token", "la respuesta no es un token")
    foreign_post = Phrase(
        "the POST is redirected to another server, {host}", "el POST se redirige a otro servidor, {host}"
    )
    no_total = Phrase(
        'the JSON has no count of rows at "{path}"', "el JSON no trae el número de filas en «{path}»"
    )
    endless_pages = Phrase(
        "paging does not end: page {number} repeats, or is one too many",
        "la paginación no termina: la página {number} se repite, o supera el límite",
    )
    offset_needs_json = Phrase("paging by offset needs JSON", "la paginación por offset necesita JSON")
    foreign_link = Phrase(
        "the link to the next page leads to another server, {host}",
        "el enlace a la página siguiente lleva a otro servidor, {host}",
    )

    no_file = Phrase("there is no file {path}{hint}", "no existe el archivo {path}{hint}")
    folder_hint = Phrase('; for a folder, use kind = "folder"', '; para una carpeta, use kind = "folder"')
    no_folder = Phrase("there is no folder {path}", "no existe la carpeta {path}")
    no_marker = Phrase("{file} is waiting for {marker}", "{file} está a la espera de {marker}")
    being_written = Phrase("{file} is still being written", "{file} todavía se está escribiendo")

    no_database = Phrase("there is no database file {path}", "no existe el archivo de base de datos {path}")
    no_driver = Phrase(
        "the driver for {driver} is not installed: {why}",
        "el controlador de {driver} no está instalado: {why}",
    )
    query_failed = Phrase("the query failed: {why}", "la consulta falló: {why}")
    same_column = Phrase(
        "two columns of the query have the same name", "dos columnas de la consulta tienen el mismo nombre"
    )


class JsonText(Catalogue, prefix="source.json"):
    """About finding the rows in a JSON document."""

    invalid = Phrase(
        "{name} is cut off, or is not JSON: {why}", "{name} no llegó por completo, o no es JSON: {why}"
    )
    which_list = Phrase(
        "set rows to the path of the list of rows; the JSON has {keys}",
        "indique en rows la ruta de la lista de filas; claves del JSON: {keys}",
    )
    not_a_list = Phrase("rows does not lead to a list in the JSON", "rows no lleva a una lista del JSON")
    not_an_object = Phrase(
        "each row must be a JSON object, but one is a {kind}",
        "cada fila debe ser un objeto JSON, pero hay una de tipo {kind}",
    )
    nested_pages = Phrase(
        'the server pages the list "{key}" inside a record; ask for those rows at their own address',
        "el servidor pagina la lista «{key}» dentro de un registro; pida esas filas en su propia dirección",
    )
    no_key = Phrase('the JSON has no "{key}"{hint}', "el JSON no tiene «{key}»{hint}")
    keys_hint = Phrase("; it has {keys}", "; sus claves: {keys}")
    nothing = Phrase("nothing", "ninguna")


class VesselText(Catalogue, prefix="source.vessel"):
    """About a vessel feed."""

    publisher_error = Phrase(
        "the publisher reports an error: {why}", "el proveedor de datos informa de un error: {why}"
    )
    endless_cursors = Phrase(
        "paging does not end: a cursor repeats, or there are too many",
        "la paginación no termina: un cursor se repite, o hay demasiados",
    )
    off_specification = Phrase(
        "the reply does not follow the specification at {place}: {why}",
        "la respuesta no sigue la especificación en {place}: {why}",
    )
    top = Phrase("the top", "el nivel superior")
    empty = Phrase(
        "the reply is empty, though it listed ships that are still awaited",
        "la respuesta está vacía, aunque antes incluía buques que aún se esperan",
    )
    no_imo = Phrase(
        "no arrival that is awaited at these ports has an imo",
        "ninguna llegada que se espera en estos puertos tiene número imo",
    )
    unmatched = Phrase(
        "the call of IMO {imo} on {date} matches no arrival",
        "la escala del IMO {imo} ({date}) no corresponde a ninguna llegada",
    )
    no_cargo = Phrase(
        "the call of IMO {imo} on {date} unloads no cargo, and is left out",
        "la escala del IMO {imo} ({date}) no descarga nada, y no se tiene en cuenta",
    )
    not_yet = Phrase(
        "IMO {imo} is reported to have arrived on {date}, which is in the future; it is still awaited",
        "se informa que el IMO {imo} llegó en una fecha futura ({date}); se sigue esperando",
    )
    no_date = Phrase("no date", "sin fecha")


class RowText(Catalogue, prefix="source.rows"):
    """About the rows that a source gave."""

    row = Phrase("the row {cells}", "la fila {cells}")
    more = Phrase("and {more} more", "y {more} más")
    no_rows = Phrase("{name} has no rows", "{name} no tiene filas")
    all_filtered = Phrase(
        "{name} has no rows that pass the where filter", "{name} no tiene filas que pasen el filtro where"
    )
    no_filter_column = Phrase(
        'no column "{column}", which the where filter needs',
        "no hay una columna «{column}», que el filtro where necesita",
    )
    required = Phrase("a value is required", "hace falta un valor")
    unit_required = Phrase("a unit is required", "hace falta una unidad")
    no_factor = Phrase(
        'the unit "{unit}" has no factor{hint}', "la unidad «{unit}» no tiene factor de conversión{hint}"
    )
    map_hint = Phrase("; map it in names.{column}", "; indique su equivalente en names.{column}")
    conflict = Phrase(
        "a second row for {key}, with other values", "hay una segunda fila para {key}, con otros valores"
    )
    unknown_ship = Phrase(
        '"{ship}" is skipped: it is not in arrivals and has no cargo',
        "se omite «{ship}»: no está en arrivals y no trae carga",
    )


class HoldText(Catalogue, prefix="source.hold"):
    """Why a change is held for approval."""

    removes = Phrase(
        "it removes {gone} of {rows} rows of {table}", "elimina {gone} de {rows} filas de {table}"
    )
    removes_all = Phrase("it removes every row of {table}", "elimina todas las filas de {table}")
    empties = Phrase(
        "it empties {column} in {emptied} of {rows} rows", "vacía {column} en {emptied} de {rows} filas"
    )
    outlier = Phrase(
        "it sets {column} to {value}, and the largest so far is {largest}",
        "pone {column} en {value}, y el mayor valor hasta ahora es {largest}",
    )
    large_change = Phrase(
        "it changes {column} in {rows} rows, by {percent}% of their total",
        "cambia {column} en {rows} filas, en un {percent}% de su total",
    )
    ships = Phrase(
        "it cancels {disrupted} of {ships} ships, or moves them by more than {days} days",
        "cancela {disrupted} de {ships} buques, o los mueve más de {days} días",
    )


class EditText(Catalogue, prefix="source.edit"):
    """Why an edit of a running case's files is refused."""

    renamed = Phrase(
        "a running plan cannot be renamed; restart the daemon to start a new plan under that name",
        "un plan en marcha no puede cambiar de nombre; reinicie el servicio para empezar otro con ese nombre",
    )
    calendar_fixed = Phrase(
        "this cannot change once a period has closed; give the case a new name to start anew",
        "no puede cambiar una vez cerrado un periodo; dé otro nombre al caso para empezar de nuevo",
    )
    opening_stock_fixed = Phrase(
        "the opening stock cannot change once a period has closed; "
        "undo the edit, and report a count with actuals.reported",
        "el inventario inicial no puede cambiar una vez cerrado un periodo; "
        "deshaga el cambio y reporte un conteo con actuals.reported",
    )
    in_live_row = Phrase(
        "{problem} (in the running plan's row {cells})", "{problem} (en la fila {cells} del plan en marcha)"
    )
