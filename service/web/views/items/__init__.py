"""The list of items, and the page of one: its record, where it comes from and what needs it."""
