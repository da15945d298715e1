"""Results as text for a terminal, in the case's language.

These modules import the planner, so commands import them inside their functions.
"""
