"""The search for which item each silo holds."""
