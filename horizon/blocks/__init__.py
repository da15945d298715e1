"""The features of the model. A block may read what earlier ones posted to the ledgers."""

from horizon.blocks import investment, treasury
from horizon.blocks.demand import demand
from horizon.blocks.execution import commitments, corrections
from horizon.blocks.inventory import dwell, safety, stock
from horizon.blocks.logistics import arrivals, intake, laytime, ports, transport
from horizon.blocks.procurement import contracts, orders, purchases
from horizon.blocks.production import crews, production, resources, results
from horizon.blocks.silos import silo_rules

BLOCKS = (
    corrections.BLOCK,
    *investment.BLOCKS,
    crews.BLOCK,
    arrivals.BLOCK,
    purchases.BLOCK,
    orders.BLOCK,
    contracts.BLOCK,
    ports.BLOCK,
    laytime.BLOCK,
    production.BLOCK,
    transport.BLOCK,
    intake.BLOCK,
    demand.BLOCK,
    stock.BLOCK,
    safety.BLOCK,
    silo_rules.BLOCK,
    dwell.BLOCK,
    resources.BLOCK,
    results.BLOCK,
    *treasury.BLOCKS,
    commitments.BLOCK,
)
