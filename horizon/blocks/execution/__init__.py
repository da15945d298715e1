"""Actuals, firm and pinned lines, and corrections from late news."""
