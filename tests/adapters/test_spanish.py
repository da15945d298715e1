"""Every problem, note and failure can be told in Spanish, and a new table can bring its own Spanish names."""

import ast
from typing import Literal

import pytest

from adapters.files import read_case, read_case_folder, read_table
from adapters.files.vocabulary.labels import label, spanish_name
from adapters.files.vocabulary.lookup import meaning, table_words
from adapters.sources import SourceError
from adapters.sources.sync.reading import as_source_error
from horizon import InputError
from horizon.messages import translate
from horizon.rows import Amount, Input, Line, Name
from tests.adapters.files.saved import save, workbook
from tests.adapters.sources.bench import Bench, Listed
from tests.support.cases import ROOT


def spanish(call, *args):
    with pytest.raises((InputError, SourceError)) as caught:
        call(*args)
    return translate(caught.value.text, "es").splitlines()


def test_no_problem_or_failure_is_made_from_a_plain_string():
    makers = {
        "Problem",
        "InputError",
        "SourceError",
        "NotReady",
        "ValueError",
        "Unreadable",
        "_TransientError",
    }
    messages = [
        (f"{path.relative_to(ROOT)}:{node.lineno}", node.args[0])
        for path in (ROOT / "adapters").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in makers and node.args
    ]
    assert len(messages) > 50
    plain = [
        at
        for at, text in messages
        if isinstance(text, ast.JoinedStr | ast.Constant) and ast.unparse(text) != "''"
    ]
    assert plain == []


def test_a_case_s_problems_are_told_in_spanish_with_their_places(tmp_path):
    demand = "item;site;period;quantity;cantida\nMaíz;Bogotá;02/01/2027;mucho\nMaíz;Bogotá;02/01/2027;1.234\n"
    assert spanish(read_case, save(tmp_path, demand=demand)) == [
        "demand.csv, fila 1, cantida: columna desconocida; ¿quiso decir «cantidad» (quantity)? "
        "Para omitirla, empiece su encabezado con #",
        "demand.csv, fila 2, period: «02/01/2027» es ambiguo: puede ser 2 de enero de 2027 "
        '(como con locale = "es-CO") o 1 de febrero de 2027 (como con locale = "en-US"); '
        "defina locale al principio de case.toml",
        "demand.csv, fila 2, quantity: «mucho» no es un número; si no hay valor, deje la celda vacía",
        'demand.csv, fila 3, quantity: «1.234» es ambiguo: puede ser 1,234 (como con locale = "en-US") '
        'o 1234 (como con locale = "es-CO"); defina locale al principio de case.toml',
    ]


def test_a_sheet_and_a_note_are_told_in_spanish(tmp_path):
    data = workbook({"productos": [["producto", "valor"], ["Maíz", "#N/A"]]})
    assert spanish(read_table, data, "datos.xlsx") == [
        "datos.xlsx, hoja productos, fila 2, valor: la celda contiene el error #N/A"
    ]
    folder = read_case_folder(
        save(tmp_path, {"otros.csv": "a,b\n1,2\n"}, sites="site,city\nPort,x\nBogotá,y\n")
    )
    assert [translate(note, "es") for note in folder.notes] == [
        "otros.csv: no se leyó, porque su nombre no es el de una tabla",
        "sites.csv, city: no se leyó, porque sites no tiene esa columna",
    ]


def test_a_source_s_failures_and_holds_are_told_in_spanish(tmp_path):
    source = Listed(tmp_path, "demand")
    assert spanish(source.lists("item,site,period,quantity; trigo,Mill,2027-01-01,1").poll) == [
        "rows.csv, fila 2, item: «trigo» no está en items; indique su equivalente en names.item"
    ]
    [reason] = source.lists("item,site,period,quantity; wheat,Mill,2027-01-01,100000").poll().hold_reasons
    assert translate(reason, "es") == "pone quantity en 100.000, y el mayor valor hasta ahora es 100"


def test_a_secret_is_hidden_in_both_languages(tmp_path, monkeypatch):
    monkeypatch.setenv("DROP", "s3cret-folder")
    source = Bench(tmp_path, kind="folder", table="demand", path="${DROP}")
    with pytest.raises(SourceError) as caught:
        source.poll()
    failure = as_source_error(caught.value, {}).text  # The daemon passes every failure through it again.
    assert (failure, translate(failure, "es")) == ("there is no folder ***", "no existe la carpeta ***")


@pytest.mark.parametrize("family", [Input, Line])
def test_every_table_and_column_has_a_spanish_name(family):
    names = [(kind, column) for kind in family.kinds.values() for column in (None, *kind.model_fields)]
    assert [(kind.table, column) for kind, column in names if not spanish_name(kind, column)] == []


def test_a_table_s_spanish_name_reads_as_that_table():
    assert [meaning(spanish_name(kind), table_words()) for kind in Input.kinds.values()] == [*Input.kinds]


def test_a_new_table_brings_its_own_spanish(monkeypatch):
    monkeypatch.setattr(Input, "kinds", dict(Input.kinds))

    class Toll(Input):
        table = "tolls"
        key = ("site",)
        spanish = {"tolls": "peajes", "fee": "tarifa, precio", "heavy": "pesado"}

        site: Name
        fee: Amount
        kind: Literal["light", "heavy"]

    table = read_table(b"Planta;Precio;Tipo\nCali;2,5;Pesado\n", "Peajes.csv")
    assert (table.name, table.rows) == ("tolls", [{"site": "Cali", "fee": 2.5, "kind": "heavy"}])
    assert [label("tolls", "es"), label("fee", "es", "tolls"), label("fee", "en", "tolls")] == [
        "Peajes",
        "Tarifa",
        "Fee",
    ]
