"""The daemon and the `replan` command."""
