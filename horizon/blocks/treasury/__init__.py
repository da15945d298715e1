"""Cash, credit, tax and the homes for a surplus."""

from horizon.block import Block
from horizon.blocks.treasury import block

BLOCKS: tuple[Block, ...] = (block.BLOCK,)
