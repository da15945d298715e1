"""`replan check`."""

from service.cli.inputs import errors_in_language_of
from service.cli.options import CasePath


def check(path: CasePath) -> None:
    """List every problem in a case, with its file, row and column."""
    from adapters.files import read_case_folder
    from adapters.sources import check_sources
    from adapters.sources.feeds import sources_of
    from horizon.inputs.alerts import input_alerts, warnings
    from horizon.planner import window_of
    from service.cli.messages import CheckText
    from service.cli.reports.check import print_totals, print_unsupplied
    from service.cli.reports.printer import Printer

    with errors_in_language_of(path):
        folder = read_case_folder(path, check_sources=check_sources)
        case, calendar, out = folder.case, folder.case.calendar, Printer(folder.case.language)
        alerts = input_alerts(window := window_of(case))
    period = CheckText.get(calendar.period.replace("-", "_"))()
    out.paragraph(
        CheckText.sound(name=case.name, length=calendar.horizon, period=period, start=calendar.start)
    )
    sections = {
        CheckText.schedules(): [f"{schedule.name}: {schedule.cron}" for schedule in folder.schedules],
        CheckText.sources(): [f"{feed.name} ({feed.kind}, {feed.table})" for feed in sources_of(folder)],
        CheckText.notes(): list(folder.notes),
        CheckText.warnings(): [*(alert.message for alert in alerts), *warnings(case)],
    }
    for heading, sentences in sections.items():
        if sentences:
            out.bullets(heading, sentences)
    print_totals(out, window)
    print_unsupplied(out, window)
