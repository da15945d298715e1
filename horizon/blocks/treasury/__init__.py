"""The treasury: cash, credit, invoices, tax, loans and placements."""

from horizon.block import Block
from horizon.blocks.treasury import block

BLOCKS: tuple[Block, ...] = (block.BLOCK,)
