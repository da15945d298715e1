"""The types in which a block gives its part to the rest of the planner. `horizon.block.Block` lists them."""
