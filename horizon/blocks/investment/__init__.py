"""Options that add capacity."""

from horizon.block import Block
from horizon.blocks.investment import capacity, choice, cuts, plants

BLOCKS: tuple[Block, ...] = (choice.BLOCK, capacity.BLOCK, cuts.BLOCK, plants.BLOCK)
