"""`replan check`."""

import typer

from service.cli.options import CasePath
from service.cli.outputs import show_columns, show_heading, show_list


def check(path: CasePath) -> None:
    """List every problem in a case, with its file, row and column."""
    from adapters.files import read_case_folder
    from adapters.sources import check_sources
    from adapters.sources.feeds import sources_of
    from horizon.inputs.alerts import notices, warnings
    from horizon.planner import window_of

    folder = read_case_folder(path, check_sources=check_sources)
    case, calendar = folder.case, folder.case.calendar
    window = f"{calendar.horizon} x {calendar.period} from {calendar.start}"
    typer.echo(f"{case.name} has no problems ({window}).")
    show_heading("Rows read")
    show_columns([[table, f"{len(rows):,}"] for table, rows in case.tables.items()])
    sections = {
        "Schedules": [f"{schedule.name}: {schedule.cron}" for schedule in folder.schedules],
        "Sources": [f"{feed.name} ({feed.kind}, {feed.table})" for feed in sources_of(folder)],
        "Notes": list(folder.notes),
        "Warnings": [*(alert.message for alert in notices(window_of(case))), *warnings(case)],
    }
    for heading, sentences in sections.items():
        if sentences:
            show_list(heading, sentences, most=len(sentences))
