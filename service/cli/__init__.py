"""The `replan` command.

A command module imports the planner and the web stack inside its functions, so that start-up stays quick.
"""

from service.cli.app import main

__all__ = ["main"]
