"""`replan check`."""

import typer

from service.cli.inputs import errors_in_language_of
from service.cli.options import CasePath
from service.cli.outputs import show_columns, show_heading, show_list


def check(path: CasePath) -> None:
    """List every problem in a case, with its file, row and column."""
    from adapters.files import read_case_folder
    from adapters.files.vocabulary.labels import label
    from adapters.sources import check_sources
    from adapters.sources.feeds import sources_of
    from horizon.inputs.alerts import input_alerts, warnings
    from horizon.messages import Formatter
    from horizon.planner import window_of
    from service.cli.messages import CheckText

    with errors_in_language_of(path):
        folder = read_case_folder(path, check_sources=check_sources)
        case, calendar, fmt = folder.case, folder.case.calendar, Formatter(folder.case.language)
        alerts = input_alerts(window_of(case))
    period = CheckText.get(calendar.period.replace("-", "_"))()
    typer.echo(
        fmt.say(CheckText.sound(name=case.name, length=calendar.horizon, period=period, start=calendar.start))
    )
    show_heading(fmt.say(CheckText.rows_read()))
    names = {
        table: table if case.language == "en" else label(table, case.language).lower()
        for table in case.tables
    }
    show_columns([[names[table], fmt.number(len(rows))] for table, rows in case.tables.items()])
    sections = {
        CheckText.schedules(): [f"{schedule.name}: {schedule.cron}" for schedule in folder.schedules],
        CheckText.sources(): [f"{feed.name} ({feed.kind}, {feed.table})" for feed in sources_of(folder)],
        CheckText.notes(): list(folder.notes),
        CheckText.warnings(): [*(alert.message for alert in alerts), *warnings(case)],
    }
    for heading, sentences in sections.items():
        if sentences:
            show_list(fmt.say(heading), map(fmt.say, sentences))
