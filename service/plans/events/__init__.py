"""A plan's event log: accepting events, ordering them, and recording what each changed."""
