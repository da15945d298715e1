"""The features of the model. A block may read what earlier ones posted to the ledgers."""

from horizon.blocks import (
    arrivals,
    commitments,
    crews,
    demand,
    dwell,
    investment,
    production,
    purchases,
    resources,
    safety,
    silos,
    stock,
    transport,
    treasury,
)

BLOCKS = (
    *investment.BLOCKS,
    crews.BLOCK,
    arrivals.BLOCK,
    purchases.BLOCK,
    production.BLOCK,
    transport.BLOCK,
    demand.BLOCK,
    stock.BLOCK,
    safety.BLOCK,
    silos.BLOCK,
    dwell.BLOCK,
    resources.BLOCK,
    *treasury.BLOCKS,
    commitments.BLOCK,
)
