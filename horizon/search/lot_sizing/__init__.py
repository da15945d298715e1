"""The search for setups, orders and other integer decisions."""
