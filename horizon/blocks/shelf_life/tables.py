"""The rows in which plans and the state tell of lots. A lot is the goods of one item that share a date."""

import datetime as dt

from horizon.rows import Line, Memory

_SPANISH = {"expires": "vence, vencimiento"}


class Waste(Line):
    """What passes its date and is thrown away."""

    table = "waste"
    key = ("period", "item", "site")
    spanish = {"waste": "desperdicio, vencidos"}

    item: str
    site: str
    quantity: float
    """What is left of the lots whose last fit period this is, and what comes already past its date."""


class StockLot(Line):
    """The closing stock of an item that can expire, lot by lot."""

    table = "stock_lots"
    key = ("period", "item", "site", "expires")
    spanish = _SPANISH | {"stock_lots": "lotes en inventario"}

    item: str
    site: str
    expires: dt.date | None = None
    """The lot's last fit day. It is empty for goods that have none."""
    quantity: float
    """The stock of this lot."""


class ShippedLot(Line):
    """The lots that a shipment takes, if its item can expire."""

    table = "shipment_lots"
    key = ("period", "item", "origin", "destination", "carrier", "expires")
    spanish = _SPANISH | {"shipment_lots": "lotes despachados"}

    item: str
    origin: str
    destination: str
    carrier: str = ""
    expires: dt.date | None = None
    """The lot's last fit day. It is empty for goods that have none."""
    quantity: float
    """What is shipped of this lot."""


class DatedStock(Memory):
    """The part of the stock carried forward that expires on one day."""

    table = "dated_stock"
    key = ("item", "site", "expires")

    item: str
    site: str
    expires: dt.date
    """Its last fit day."""
    quantity: float
    """The quantity, before any storage loss."""


class DatedTransit(Memory):
    """The part of the goods in transit that expires on one day."""

    table = "dated_transit"
    key = ("due", "item", "site", "expires")

    due: dt.date
    """The period in which it arrives."""
    item: str
    site: str
    expires: dt.date
    """Its last fit day."""
    quantity: float
    """The quantity on its way."""


class DatedCargo(Memory):
    """The share of a cargo still aboard that expires on one day."""

    table = "dated_cargo"
    key = ("site", "eta", "ship", "item", "expires")

    site: str
    eta: dt.date
    """The day on which the ship came."""
    ship: str
    """The ship's name."""
    item: str
    expires: dt.date
    """Its last fit day."""
    share: float
    """Its share of the ship's cargo of this item."""
