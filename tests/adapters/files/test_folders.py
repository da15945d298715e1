"""Files as people save them give the same case as clean ones, or every problem with its place."""

import random
import unicodedata

import pytest

from adapters.files import case_files, read_case, read_case_folder
from adapters.files.vocabulary import synonyms
from adapters.files.vocabulary.lookup import column_words, fields, meaning, table_words
from horizon import InputError
from horizon.rows import Input
from tests.adapters.files.saved import SETTINGS, TABLES, problems, save
from tests.support.cases import known_case, known_folder

DEMAND = TABLES["demand"]


@pytest.fixture
def clean(tmp_path):
    return read_case(save(tmp_path / "clean"))


@pytest.mark.parametrize("name", ["mill", "turbines", "footwear", "steel-weeks", "port-dwell"])
def test_a_clean_case_reads_as_it_is_written(name):
    expected = known_case(name)
    folder = read_case_folder(known_folder(name))
    assert folder.case.tables == expected.tables
    assert ["added to row" in note for note in folder.notes] == [True] * (name == "footwear")


def each_line(change):
    return lambda text: "".join(f"{change(line)}\n" for line in text.splitlines())


SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "cp1252": lambda text: text.encode("cp1252"),
    "one cp1252 byte": lambda text: text.encode().replace("í".encode(), b"\xed", 1),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "declared separator": lambda text: "sep=|\n" + text.replace(",", "|"),
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "title": lambda text: "Molinos, S.A.; plan 2027\nExported: 2026-12-01\n\n" + text,
    "empty rows": lambda text: text.replace("\n", "\n,,\n \n"),
    "empty columns": each_line(lambda line: "," + line.replace(",", ",,") + ","),
    "stray spaces": each_line(lambda line: " " + line.replace(" ", "\u00a0 ").replace(",", " , ") + " "),
    "quotes": each_line(lambda line: ",".join(f'"{cell}"' for cell in line.split(","))),
    "header case": lambda text: text.replace(head := text.split("\n")[0], head.upper().replace("_", " "), 1),
    "remarks": lambda text: each_line(lambda line: f"{line},ok")(text).replace(",ok", ",Observaciones", 1),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_every_table_saved_another_way(saving, tmp_path, clean):
    tables = {name: SAVINGS[saving](text) for name, text in TABLES.items()}
    assert read_case(save(tmp_path / "saved", **tables)) == clean


@pytest.mark.parametrize(
    "demand",
    [
        DEMAND + "Total,,,2414.5\n",
        DEMAND + ",,TOTAL:,2414.5\n\nGrand total,,,2414.5\n",
        DEMAND.replace("Hard", "Total Maíz,,,2334.5\nHard"),
        DEMAND.replace("Hard", "item,site,period,quantity\nHard"),
        DEMAND.replace("Maíz", "MAÍZ").replace("Bogotá", "bogotá"),
        "Materia prima;Planta;Mes;Cantidad\nMaíz;Bogotá;ene-27;1.234,5\nMaíz;Bogotá;feb-27;1.100\n"
        "Hard wheat;Bogotá;feb-27;80\n",
        "Demanda\nProducto;Planta;ene-27;feb-27;mar-27;Total\nMaíz;Bogotá;1.234,5;1.100;;2.334,5\n"
        "Hard wheat;Bogotá;-;80;;80\nTotal;;1.234,5;1.180;;2.414,5\n",
    ],
)
def test_demand_laid_out_another_way(demand, tmp_path, clean):
    assert read_case(save(tmp_path / "saved", {"Demanda .CSV": demand}, demand=None)) == clean


def test_totals_are_told_from_things_called_total(tmp_path):
    folder = read_case_folder(
        save(
            tmp_path,
            items=TABLES["items"] + "Total,t\n",
            policies="item,holding_cost\nMaíz,1\nTotal,2\n",
            carriers=TABLES["carriers"] + "Total,34,100\n",
            purchases="supplier,item,site,price\nTotal,Maíz,Port,3\n",
        )
    )
    counts = {
        table: len(folder.case.tables[table]) for table in ("items", "policies", "carriers", "purchases")
    }
    assert counts == {"items": 3, "policies": 2, "carriers": 1, "purchases": 1}
    assert folder.notes == ("carriers.csv, row 3: not read, because it is a totals row",)


def test_names_take_one_spelling(tmp_path):
    case = read_case(
        save(
            tmp_path,
            sites=TABLES["sites"] + "a\nA\nCali, Valle\n",
            carriers="carrier,period,truck_capacity,max_trips\nOWN,2027-02-01,,5\nown,,34,100\n",
            purchases="supplier,item,site,price\nACME,Maíz,a,1\nAcme,Maíz,A,1\nAcme,Maíz,PORT,1\n",
        )
    )
    assert {row.carrier for row in case.tables["carriers"]} == {"own"}
    assert [(r.supplier, r.site) for r in case.tables["purchases"]] == [
        ("Acme", s) for s in ("a", "A", "Port")
    ]
    assert case.tables["sites"][-1].site == "Cali, Valle"


def test_all_problems_at_once_in_the_users_terms(tmp_path):
    folder = save(
        tmp_path,
        {
            "demanda.csv": "Plan\n\nProducto;Planta;Mes;Cantidad\n"
            "Maiz;Port;ene-27;1\n\nMaíz;Port;ene-27;#N/D\nMaíz;Port;ene-27;4e13\n"
        },
        settings='local = "es"\n' + SETTINGS.replace("horizon = 3", "horizon = 0"),
        demand=None,
        policies="item,holdng_cost\nMaíz,1\n",
        stock="item,site\nMaíz,Port\nHard wheat,Port\n",
    )
    assert problems(folder) == [
        'case.toml, row 1, local: unknown setting; did you mean "locale"?',
        "case.toml, row 8, calendar.horizon: should be greater than or equal to 1 (found 0)",
        'demanda.csv, row 4, Producto: "Maiz" is not in items; did you mean "Maíz"?',
        "demanda.csv, row 6, Cantidad: the cell holds the spreadsheet error #N/D",
        "demanda.csv, row 7, Cantidad: 40000000000000.0 is too large; the limit is 1,000,000,000,000, and an "
        "empty cell means no limit",
        'policies.csv, row 1, holdng_cost: unknown column; did you mean "holding_cost"? '
        "To leave it out, start its header with #",
        'stock.csv, row 1: the column "quantity" is missing',
    ]


@pytest.mark.parametrize(
    ("files", "start"),
    [
        ({"demand.csv": "item,site,Jan 2027,Feb 2027\nMaíz,Port,1,x\n"}, 'demand.csv, row 2, Feb 2027: "x"'),
        (
            {"demand.csv": "item,site,Jan 2027,Fbe 2027\nMaíz,Port,1,2\n"},
            "demand.csv, row 1, Fbe 2027: unknown",
        ),
        ({"demand.csv": "item,site,Jan 2027,Feb\nMaíz,Port,1,2\n"}, 'demand.csv, row 1, Feb: "Feb" is not a'),
        ({"demand.csv": DEMAND.replace("1234.5", "1234,5")}, "demand.csv, row 2, column E: more cells"),
        ({"demand.csv": DEMAND.replace("Hard", '"Hard')}, "demand.csv, row 4: a quotation mark"),
        (
            {"demand.csv": DEMAND.replace("Maíz", "Пшеница").encode("cp1251", "ignore")},
            "demand.csv, row 2: the encod",
        ),
        ({"items.csv": b""}, "items.csv: the file is empty"),
        ({"items.csv": b"\x89PNG\x01\x02"}, "items.csv, row 1: the encoding"),
        (
            {"items.csv": "item,Producto,item\nMaíz,a,b\nHard wheat,a,b\n"},
            "items.csv, row 1, item: a second column",
        ),
        ({"policies.csv": "item,storage fee\nMaíz,3\n"}, "policies.csv, row 1, storage fee: unknown column"),
        ({"policies.csv": "item,total cost\nMaíz,3\n"}, "policies.csv, row 1, total cost: unknown column"),
        (
            {"policies.csv": "item,safety_cover (%)\nMaíz,14\n"},
            "policies.csv, row 2, safety_cover (%): under a header",
        ),
        ({"policies.csv": "item,price (miles)\nMaíz,3\n"}, "policies.csv, row 1, price (miles): unknown"),
        ({"policies.csv": "item,,price\nMaíz,3,4\n"}, "policies.csv, row 2, column B: a number under no"),
        (
            {"stock.csv": "item,site,quantity,month\nMaíz,Port,1,2027-02\n"},
            "stock.csv, row 1, month: unknown",
        ),
        (
            {"demand.csv": None, "demnad.csv": DEMAND},
            'demnad.csv: "demnad" is not a table; did you mean "demand"?',
        ),
        (
            {"demand.csv": None, "export.csv": DEMAND},
            'export.csv: "export" is not a table; did you mean "demand"?',
        ),
        ({"demanda.csv": DEMAND}, "demanda.csv: demand is already given by demand.csv"),
        ({"demand.csv": None, "demand.xls": b"\xd0\xcf\x11\xe0"}, "demand.xls: damaged"),
        ({"case.toml": "name = \n"}, "case.toml: not valid TOML"),
        ({"case.toml": 'locale = "xx-YY"\n' + SETTINGS}, "case.toml, row 1, locale: unknown locale"),
        (
            {"case.toml": SETTINGS + '[[schedule]]\nname = "a"\ncron = "0 6 32 * *"'},
            "case.toml, row 10, schedule.1.cron",
        ),
    ],
)
def test_one_mistake_gives_one_problem(files, start, tmp_path):
    (problem,) = problems(save(tmp_path, files))
    assert problem.startswith(start)


def test_a_problem_down_a_whole_column_is_counted(tmp_path):
    found = problems(save(tmp_path, demand=DEMAND + "Oats,Port,2027-01-01,1\n" * 500))
    assert len(found) == 10
    assert found[-1] == 'demand.csv, row 14, item: "Oats" is not in items (and in 490 more rows)'


def test_what_is_left_out_is_noted(tmp_path, clean):
    others = {
        "demand (old).csv": DEMAND,
        "_draft.csv": "x",
        "~$book.xlsx": "x",
        "README.txt": "x",
        "erp-1.csv": "x",
    }
    folder = read_case_folder(
        save(
            tmp_path / "saved",
            others,
            SETTINGS + '[[source]]\npath = "erp-*.csv"\n',
            items="item,unit,colour,# price\nMaíz,t,yellow,1\nHard wheat,t,red,2\n",
        )
    )
    assert folder.case == clean
    assert folder.notes == (
        "demand (old).csv: not read, because it is not named for a table",
        "items.csv, colour: not read, because items has no such column",
    )
    assert len(folder.files) == len(TABLES) + 1
    assert set(folder.files) <= set(case_files(folder.folder))


@pytest.mark.parametrize(
    "place",
    ['path = "forecast.csv"', 'path = "../both/fore*"', 'path = "."\npattern = "forecast*"'],
)
def test_a_file_that_feeds_a_source_yields_to_the_cases_own(tmp_path, place):
    settings = SETTINGS + f'[[source]]\n{place}\ntable = "demand"\n'
    files = {"forecast.csv": "item,site,period,quantity\nMaíz,Port,2027-01-01,7\n"}
    assert len(read_case(save(tmp_path / "both", files, settings)).tables["demand"]) == 3
    assert len(read_case(save(tmp_path / "alone", files, settings, demand=None)).tables["demand"]) == 1


def test_the_settings_that_the_service_uses(tmp_path):
    settings = (
        SETTINGS
        + 'locale = "es-CO"\n[[schedule]]\nname = "monthly"\ncron = "0 6 1 * *"\n[[source]]\nurl = "x"\n'
    )
    folder = read_case_folder(
        save(tmp_path, settings=settings.encode("utf-16"), stock="item;site;quantity\nMaíz;Port;5.000")
        / "case.toml"
    )
    assert (folder.locale, folder.schedules[0].cron, folder.sources) == (
        "es-CO",
        "0 6 1 * *",
        ({"url": "x"},),
    )
    assert folder.case.tables["stock"][0].quantity == 5000


def test_a_path_that_is_not_a_case(tmp_path):
    assert "no such folder" in problems(tmp_path / "absent")[0]
    assert "needs a case.toml" in problems(tmp_path)[0]
    assert "a case is a folder" in problems(save(tmp_path) / "demand.csv")[0]


def test_damaged_files_are_read_or_refused_but_never_crash(tmp_path):
    chance, refused = random.Random(1), 0
    pieces = [
        *(c.encode() for c in '",;\n\r\t\x00-.%/#0\u0663\u00b2'),
        b"\xff",
        b"Total",
        b"9e999",
        b"0001-01-01",
        b"",
    ]
    for _ in range(150):
        name = chance.choice([*TABLES, "settings"])
        data = bytearray(TABLES.get(name, SETTINGS).encode())
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(data))
            data[at : at + chance.choice([0, 1, 5])] = chance.choice(pieces)
        try:
            read_case(save(tmp_path, **{name: bytes(data)}))
        except InputError as error:
            refused += 1
            assert error.problems
    assert 50 < refused < 150


def test_no_synonym_is_lost():
    for table, others in synonyms.TABLES.items():
        assert {meaning(word, table_words()) for word in others.split(", ")} == {table}
    for table in Input.kinds:
        for column in fields(table).keys() & synonyms.COLUMNS.keys():
            assert column in {meaning(w, column_words(table)) for w in synonyms.COLUMNS[column].split(", ")}


@pytest.mark.parametrize("separator", [",", ";"])
def test_a_file_of_several_chunks(separator, tmp_path):
    lines = [f"Maíz,Port,2027-01-{n % 28 + 1:02},{n}.25\n" for n in range(19_997)]
    text = "item,site,period,quantity\n" + "".join(lines)
    case = read_case(save(tmp_path, demand=text.translate({44: ";", 46: ","}) if separator == ";" else text))
    assert [row.quantity for row in case.tables["demand"]] == [n + 0.25 for n in range(19_997)]


@pytest.mark.parametrize(
    ("items", "described"),
    [
        ("item,Notes\nMaíz,Yellow corn\nHard wheat,\n", ["Yellow corn", None]),
        ("item,notes,description\nMaíz,ask Ana,Corn\nHard wheat,,\n", ["Corn", None]),
        (f"item,notes\nMaíz,Yellow corn\nHard wheat,{'long ' * 20}\n", [None, None]),
        ("item,# notes\nMaíz,Yellow corn\nHard wheat,\n", [None, None]),
    ],
)
def test_short_notes_describe_items_that_have_no_description(tmp_path, items, described):
    assert [row.description for row in read_case(save(tmp_path, items=items)).tables["items"]] == described
