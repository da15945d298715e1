"""What a planner should know about a case before any solve: the alerts and warnings of all blocks."""

from horizon.block import BLOCKS
from horizon.case import Case
from horizon.inputs.messages import Text
from horizon.plan import Alert
from horizon.window import Window, remembered


@remembered
def input_alerts(window: Window) -> tuple[Alert, ...]:
    """Alerts about the window's data, such as an overdue ship or demand that runs out."""
    if not window.periods:
        return (Alert.of("ended", Text.ended(day=window.case.calendar.end), window.case.language),)
    return tuple(alert for block in BLOCKS for alert in block.alerts(window))


def warnings(case: Case) -> tuple[str, ...]:
    """Advice on a case's settings, as messages that can be translated."""
    return tuple(text for block in BLOCKS for text in block.warnings(case))
