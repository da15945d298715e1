"""Small cases saved to disk, as folders and as workbooks."""

import io
import re
import zipfile

import openpyxl
import pytest

from adapters.files import read_case
from horizon import InputError

SETTINGS = """name = "shop"
currency = "USD"

[calendar]
period = "month"
start = 2027-01-01
horizon = 3
"""

TABLES = {
    "sites": "site\nPort\nBogotá\n",
    "items": "item,unit\nMaíz,t\nHard wheat,t\n",
    "stock": "item,site,quantity\nMaíz,Port,5000\nHard wheat,Port,900\n",
    "lanes": "origin,destination,carrier,cost\nPort,Bogotá,own,12.5\n",
    "carriers": "carrier,truck_capacity,max_trips\nown,34,100\n",
    "policies": "item,site,shortage_cost,safety_cover\nMaíz,,35000,0.14\nHard wheat,,41000,\n",
    "demand": (
        "item,site,period,quantity\n"
        "Maíz,Bogotá,2027-01-01,1234.5\nMaíz,Bogotá,2027-02-01,1100\nHard wheat,Bogotá,2027-02-01,80\n"
    ),
}


def save(folder, files=None, settings=SETTINGS, **tables):
    """The small case, with some tables replaced or (None) left out, and other files added."""
    folder.mkdir(exist_ok=True)
    contents = {"case.toml": settings} | {f"{name}.csv": text for name, text in (TABLES | tables).items()}
    for name, content in (contents | (files or {})).items():
        if content is not None:
            (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def cells(table):
    """One of the small case's tables as a sheet's rows, with numbers as numbers."""
    lines = [line.split(",") for line in TABLES[table].splitlines()]
    return [
        [float(cell) if re.fullmatch(r"[\d.]+", cell) else cell or None for cell in line] for line in lines
    ]


def workbook(sheets, change=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def patched(data, *replacements, only=""):
    """A workbook with its XML edited, to hold what only other programs write."""
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            xml = old.read(name).decode()
            for pattern, replacement in replacements if only in name else ():
                xml = re.sub(pattern, replacement, xml)
            new.writestr(name, xml)
    return out.getvalue()


def problems(path):
    with pytest.raises(InputError) as caught:
        read_case(path)
    return [str(problem) for problem in caught.value.problems]
