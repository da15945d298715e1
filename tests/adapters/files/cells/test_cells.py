"""Numbers, dates and keywords: each column is decided as a whole, and never by a silent guess."""

import datetime as dt
import random
from decimal import Decimal

import pytest
from babel.dates import format_date
from babel.numbers import format_decimal

from adapters.files import clean_rows, read_table
from horizon import InputError
from tests.support.cases import make_case


def read(column, cells, separator=";", table="demand", **options):
    text = f"item{separator}{column}\n" + "".join(f'a{n}{separator}"{c}"\n' for n, c in enumerate(cells))
    return read_table(text.encode(), f"{table}.csv", **options)


def values(column, cells, *args, **options):
    return [row.get(column) for row in read(column, cells, *args, **options).rows]


def refusal(column, cells, *args, **options):
    with pytest.raises(InputError) as caught:
        read(column, cells, *args, **options)
    return str(caught.value)


def case_with(period="month", start="2027-01-01", **settings):
    return make_case(
        calendar={"period": period, "start": start}, settings=settings, stock="item,site,quantity; a,s,1"
    )


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1.234,5", 1234.5),
        ("1,234.5", 1234.5),
        ("1\u00a0234,5", 1234.5),
        ("1'234.5", 1234.5),
        ("1'764.400,5", 1764400.5),
        ("1.234.567", 1234567),
        ("1,234,567", 1234567),
        ("0,125", 0.125),
        ("1234.567", 1234.567),
        (".5", 0.5),
        ("$ 35.000,00", 35000),
        ("US$1,200.50", 1200.5),
        ("12,5 €", 12.5),
        ("14%", 0.14),
        ("0,07 %", 0.0007),
        ("1.234e3", 1234),
        ("1,5E-03", 0.0015),
        ("(1,200.50)", -1200.5),
        ("\u221212", -12),
        ("12-", -12),
        ("\uff11\uff12", 12),
        ("0", 0),
        (" ", None),
    ],
)
def test_a_number_that_has_one_reading(text, number):
    assert values("quantity", [text]) == [number]


@pytest.mark.parametrize(
    "text", ["n/a", "NaN", "inf", "-", "12 t", "1,23,4", "1.2.3", "1_000", "12 5", "$", "TRUE"]
)
def test_what_is_not_a_number_is_refused(text):
    assert refusal("quantity", ["7", text]).startswith(
        f'demand.csv, row 3, quantity: "{text}" is not a number'
    )


@pytest.mark.parametrize(
    ("cells", "separator", "locale", "numbers"),
    [
        (["1.234", "2,5"], ";", None, [1234, 2.5]),
        (["1.234", "2.5"], ";", None, [1.234, 2.5]),
        (["1,234", "1,000,000"], "\t", None, [1234, 1e6]),
        (["1.234"], ";", "es-CO", [1234]),
        (["1.234"], ";", "es_MX", [1.234]),
        (["$ 35.000"], ",", "es", [35000]),
        (["1,234"], ";", "de", [1.234]),
    ],
)
def test_the_column_and_then_the_locale_decide(cells, separator, locale, numbers):
    table = read("quantity", cells, separator, locale=locale)
    assert ([row["quantity"] for row in table.rows], table.notes) == (numbers, ())


@pytest.mark.parametrize(
    ("cells", "separator"),
    [(["1.234"], ";"), (["1,234", "7"], ";"), (["1.234"], "\t"), (["2.500", "87"], ","), (["$ 35.000"], ",")],
)
def test_an_ambiguous_column_is_refused_once_with_the_fix(cells, separator):
    (message,) = refusal("quantity", cells * 3, separator).splitlines()
    assert message.startswith(f'demand.csv, row 2, quantity: "{cells[0]}" is ambiguous')
    assert 'locale = "es-CO"' in message


@pytest.mark.parametrize(
    ("cells", "separator", "options", "number", "reason"),
    [
        (["1.338", "2"], ",", {}, 1.338, "comma-separated"),
        (["2.500", "87.000"], ",", {}, 2.5, "comma-separated"),
        (["19,890", "87"], ",", {}, 19890, "comma-separated"),
        (["1.338", "1.35"], ";", {"locale": "es-CO"}, 1.338, "whatever the locale says"),
        (["$ 35.000"], ";", {"case": case_with(currency="CLP")}, 35000, "amounts in CLP have no decimals"),
    ],
)
def test_what_is_inferred_is_said(cells, separator, options, number, reason):
    table = read("quantity", cells, separator, **options)
    assert table.rows[0]["quantity"] == number
    assert reason in table.notes[0]


def test_another_column_of_the_file_decides():
    table = read_table(b"item;shortage_cost;safety_cover\na;413.000;0,3\n", "policies.csv")
    assert table.rows == [{"item": "a", "shortage_cost": 413000, "safety_cover": 0.3}]


def test_what_a_column_can_hold_decides():
    assert read_table(b"carrier;max_trips\nown;2.600\n", "carriers.csv").rows[0]["max_trips"] == 2600
    assert read_table(b"resource;availability\nr;1,000\n", "resources.csv").rows[0]["availability"] == 1


def test_a_column_in_two_styles_is_refused():
    assert 'row 3, quantity: "2,5" has a decimal comma, but "1.5"' in refusal("quantity", ["1.5", "2,5"])
    assert '"01/14/2027" has the month first' in refusal("period", ["13/01/2027", "01/14/2027"])


def test_another_currency_is_refused():
    assert values("quantity", ["COP 12"], case=case_with(currency="COP")) == [12]
    assert "is in USD" in refusal("quantity", ["USD 12"], case=case_with(currency="COP"))


@pytest.mark.parametrize(
    ("texts", "day"),
    [
        ("ene-19|Jan 2019|2019-01|01/2019|enero de 2019|ENE.19|2019 January|201901|2019M01", "2019-01-01"),
        ("2019-W05|2019w5|W05 2019|semana 5 de 2019|2019-W05-1|43493|43493,75", "2019-01-28"),
        ("2019-Q3|T3 2019|3T19|jul-19", "2019-07-01"),
        ("3 Mar 2019|March 3rd, 2019|03-mar-19|domingo, 3 de marzo de 2019|20190303|3/3/2019", "2019-03-03"),
        (
            "2019/9/25|25.09.2019|9/25/19 2:30 PM|25 sept. 2019|2019-09-25 08:00:00|25/09/2019 0:00",
            "2019-09-25",
        ),
    ],
)
def test_a_date_that_has_one_reading(texts, day):
    for text in texts.split("|"):
        assert values("period", [text]) == [day], text


def test_day_and_month_are_never_guessed():
    assert "3 January 2019" in refusal("period", ["03/01/2019", "01/01/2019"], ",")
    assert values("period", ["03/01/2019", "13/01/2019"]) == ["2019-01-03", "2019-01-13"]
    assert values("period", ["03/01/2019", "01/13/2019"]) == ["2019-03-01", "2019-01-13"]
    assert values("period", ["03/01/2019"], locale="es-CO") == ["2019-01-03"]
    assert values("period", ["03/01/2019"], locale="en-US") == ["2019-03-01"]
    assert "ambiguous" in refusal("period", ["03/01/2019"], locale="ja")


@pytest.mark.parametrize(
    "text", ["2027-02-30", "2027-W54", "2027", "3", "Jan", "19-Jan", "27-01-03", "Jan-03", "soon"]
)
def test_what_is_not_a_date_is_refused(text):
    assert f'"{text}" is not a date' in refusal("period", [text], case=case_with())


def test_a_span_must_fall_in_one_period():
    assert values("period", ["2030-W01"], case=case_with()) == ["2030-01-01"]  # Its Monday is in December.
    assert values("period", ["2027-W01"], case=case_with("week", "2027-01-04")) == ["2027-01-04"]
    weekly = case_with("week", "2027-01-04")
    assert "more than one period" in refusal("period", ["Jan 2027"], table="policies", case=weekly)
    assert "more than one period" in refusal("period", ["2027-Q1"], table="policies", case=case_with())


def test_demand_of_a_month_or_a_quarter_is_spread_over_shorter_periods():
    rows = read("period", ["feb 2027", "2027-Q2", "2027-01-05"], case=case_with("week", "2027-01-04")).rows
    assert [(row["period"], row.get("until")) for row in rows] == [
        ("2027-02-01", "2027-02-28"),
        ("2027-04-01", "2027-06-30"),
        ("2027-01-05", None),
    ]
    assert values("until", ["May 2027", "2027-05-10"], case=case_with()) == ["2027-05-31", "2027-05-10"]


def test_a_moment_falls_on_its_day_in_the_zone_of_the_case():
    case = case_with(timezone="America/Bogota")
    assert values("period", ["2027-02-01T03:00:00Z"], case=case) == ["2027-01-31"]


def test_flags_and_keywords():
    assert values("whole", ["Sí", "VERDADERO", "no", "0", "1.0"], table="items") == [
        True,
        True,
        False,
        False,
        True,
    ]
    assert values("status", ["Cancelado", " ARRIVED", "berthed"], table="arrivals") == [
        "cancelled",
        "arrived",
        "berthed",
    ]


@pytest.mark.parametrize("locale", ["es_CO", "es_MX", "en_US", "en_GB", "de_DE", "de_CH", "fr_FR", "pt_BR"])
def test_what_a_locale_writes_reads_back_or_is_refused(locale):
    chance = random.Random(locale)
    for _ in range(40):
        count = chance.randint(1, 4)
        numbers = [
            round(chance.uniform(0, 10 ** chance.randint(0, 7)), chance.randint(0, 3)) for _ in range(count)
        ]
        days = [dt.date(2027, 1, 1) + dt.timedelta(chance.randrange(365)) for _ in range(count)]
        style = chance.choice(["short", "medium", "long"])
        for column, cells, meant in (
            ("quantity", [format_decimal(number, locale=locale) for number in numbers], numbers),
            ("period", [format_date(day, style, locale) for day in days], list(map(str, days))),
        ):
            assert values(column, cells, locale=locale) == meant
            try:
                assert values(column, cells) == meant
            except InputError as error:
                assert "is ambiguous" in str(error) or "is not a date" in str(error)


def test_records_from_a_program():
    rows = [
        {"SKU": 101, "Planta": " S ", "when": dt.datetime(2027, 1, 5, 8), "qty": Decimal("1.50"), "erp_id": 9}
    ]
    table = clean_rows(rows, "demand", columns={"when": "period"}, ignore_others=True, case=case_with())
    assert table.rows == [{"item": "101", "site": "s", "period": "2027-01-05", "quantity": 1.5}]
    assert clean_rows([], "demand", columns={"when": "period"}).rows == []


def test_bad_records_are_all_placed():
    rows = [{"n": 1}, {"n": True}, {"n": float("nan")}, {"n": [1]}]
    with pytest.raises(InputError) as caught:
        clean_rows(rows, "demand", origin="reply", columns={"n": "quantity", "m": "item"})
    places = [str(problem).split(":")[0] for problem in caught.value.problems]
    assert places == ["reply", "reply, row 2, n", "reply, row 3, n", "reply, row 4, n"]
