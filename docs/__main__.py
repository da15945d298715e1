"""Write the pages of the manual that are generated from the code: `python -m docs`."""

from pathlib import Path

from docs import write_api, write_maths, write_tables

_FOLDER = Path(__file__).parent

PAGES = {
    _FOLDER / "background" / "maths.md": write_maths.page,
    _FOLDER / "reference" / "input-tables.md": write_tables.input_page,
    _FOLDER / "reference" / "plan-tables.md": write_tables.plan_page,
    _FOLDER / "reference" / "settings.md": write_tables.settings_page,
    _FOLDER / "reference" / "python.md": write_api.page,
}

if __name__ == "__main__":
    for path, write in PAGES.items():
        path.write_text(write(), encoding="utf-8")
