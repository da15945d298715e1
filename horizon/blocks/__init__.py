"""The features of the model, one folder each. A block may read what earlier ones posted to the ledgers."""

from horizon.block import BLOCKS
from horizon.blocks import diagnosis, investment, lead_times, markets, stray_rows, treasury, units
from horizon.blocks.blending import assays, blends
from horizon.blocks.blending import checks as blend_checks
from horizon.blocks.demand import demand as demand_block
from horizon.blocks.demand import events as demand_events
from horizon.blocks.demand import issues, priority, returns
from horizon.blocks.execution import (
    catching_up,
    commitments,
    corrections,
    counts,
    lookalikes,
    recount,
    released,
    reports,
    shortfalls,
    unconfirmed,
)
from horizon.blocks.inventory import cover, dwell, loss, safety, stock, stores
from horizon.blocks.logistics import (
    arrivals,
    berth,
    intake,
    lane_limits,
    laytime,
    ports,
    receipts,
    round_trips,
    transport,
)
from horizon.blocks.logistics import events as ship_events
from horizon.blocks.procurement import contracts, orders, price_breaks, purchases
from horizon.blocks.production import batches, bill_checks, carryover, crews, resources, results
from horizon.blocks.production import production as production_block
from horizon.blocks.shelf_life import block as shelf_life
from horizon.blocks.silos import silo_rules

__all__ = ["BLOCKS"]

BLOCKS += (
    units.BLOCK,
    corrections.BLOCK,
    *investment.BLOCKS,
    crews.BLOCK,
    arrivals.BLOCK,
    receipts.BLOCK,
    released.BLOCK,
    ship_events.BLOCK,
    returns.BLOCK,
    purchases.BLOCK,
    orders.BLOCK,
    contracts.BLOCK,
    price_breaks.BLOCK,
    ports.BLOCK,
    laytime.BLOCK,
    berth.BLOCK,
    production_block.BLOCK,
    batches.BLOCK,
    carryover.BLOCK,
    bill_checks.BLOCK,
    blends.BLOCK,
    blend_checks.BLOCK,
    assays.BLOCK,
    markets.BLOCK,
    cover.BLOCK,
    transport.BLOCK,
    intake.BLOCK,
    demand_block.BLOCK,
    priority.BLOCK,
    demand_events.BLOCK,
    loss.BLOCK,
    shelf_life.BLOCK,
    stock.BLOCK,
    lane_limits.BLOCK,
    round_trips.BLOCK,
    safety.BLOCK,
    silo_rules.BLOCK,
    stores.BLOCK,
    dwell.BLOCK,
    recount.BLOCK,
    resources.BLOCK,
    results.BLOCK,
    *treasury.BLOCKS,
    commitments.BLOCK,
    shortfalls.BLOCK,
    unconfirmed.BLOCK,
    catching_up.BLOCK,
    reports.BLOCK,
    lookalikes.BLOCK,
    issues.BLOCK,
    counts.BLOCK,
    lead_times.BLOCK,
    stray_rows.BLOCK,
    *diagnosis.BLOCKS,
)
commitments.allow_pins()
