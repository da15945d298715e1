"""A planner's list of what to do: the lines to release, and the open orders to move or cancel."""
