"""The root causes of shortages: each limit in words, the change that would lift it, and what is at stake.

These blocks add nothing to the model. They serve `horizon.explain.root_causes` through their `limits`.
"""

from horizon.block import Block
from horizon.blocks.diagnosis.capacity import CapacityLimits
from horizon.blocks.diagnosis.stakes import Stakes
from horizon.blocks.diagnosis.waits import Waits

BLOCKS = (
    Block("Lead times and late arrivals", limits=Waits),
    Block("Limits of capacity", limits=CapacityLimits),
    Block("What shortages cost", limits=Stakes),
)
