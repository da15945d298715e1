"""The HTTP API. Each module here that has a `router` adds its own routes."""
