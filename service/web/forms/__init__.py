"""The console's forms, and the events that they produce."""
