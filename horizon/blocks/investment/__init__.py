"""Options that add capacity."""

from horizon.block import Block

BLOCKS: tuple[Block, ...] = ()
