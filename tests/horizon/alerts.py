"""Alerts, in a form that a test can compare."""


def violations(plan):
    """The kind, the month and the quantity of each violated soft constraint."""
    return [(alert.kind, alert.period.month, alert.quantity) for alert in plan.alerts if alert.must]


def told(plan, kind):
    """The messages of the alerts of one kind, in a plan or a closed period."""
    return [alert.message for alert in plan.alerts if alert.kind == kind]
