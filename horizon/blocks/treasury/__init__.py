"""Cash, credit, tax and the homes for a surplus."""

from horizon.block import Block

BLOCKS: tuple[Block, ...] = ()
