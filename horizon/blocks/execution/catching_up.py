"""Lines that depend on what the plan believed, when a period closes on other facts.

The plan served the demand that it thought was owed, with the goods that it thought were there.
"""

from collections import defaultdict

from horizon.block import Block
from horizon.blocks.demand.quantities import opening_backlog, wanted
from horizon.blocks.demand.tables import Consumption
from horizon.blocks.execution.commitments import done, held
from horizon.blocks.inventory.on_hand import recounts
from horizon.blocks.inventory.stock import Stock
from horizon.blocks.shelf_life.tables import Waste
from horizon.books import Books
from horizon.hooks.closing import Closer
from horizon.plan import Shortage
from horizon.rows import Address, Place, clean, exceeds


class _Closer(Closer):
    def report(self) -> None:
        """No more is served than is owed, and a line that history shows as trimmed is not made up twice."""
        self._owed = defaultdict(float, opening_backlog(self.window))
        for place, quantity in wanted(self.window)[0].items():
            self._owed[place] += quantity
        if self.closing.trimmed:
            self._net_off(self.closing.replay())
        for address, line in self.closing.flows.items():
            if isinstance(line, Consumption) and exceeds(line.quantity, self._owed[line.item, line.site]):
                self.closing.flows[address] = line.but(quantity=clean(self._owed[line.item, line.site]))

    def _net_off(self, books: Books) -> None:
        """Restore trimmed lines only as far as their destination still needs them.

        A plan makes up for what the period before it could not send. If late news shows that it was sent
        after all, the goods are there already. What such a line no longer draws is spare in its turn.
        """
        closing, spare = self.closing, self._spare(books)
        draws: defaultdict[Address, list[tuple[Place, float]]] = defaultdict(list)
        for place, lines in books.draws.items():
            for line, quantity in lines:
                draws[line.address()].append((place, quantity / line.quantity))
        kept = done(self.window).keys() | held(self.window).keys()
        free = [a for a in closing.trimmed if a in draws and a not in kept and a[0] != Consumption.table]
        changed = True
        while changed:
            changed = False
            for address in free:
                line = closing.flows[address]
                cells = vars(line)
                place = cells.get("item", ""), cells.get("destination") or cells.get("site", "")
                cut = min(spare[place], line.quantity - closing.trimmed[address])
                if exceeds(cut := (cut + 1e-6) // 1 if self.window.item(place[0]).whole else cut, 0):
                    closing.flows[address], changed = line.but(quantity=clean(line.quantity - cut)), True
                    spare[place] -= cut
                    for source, each in draws[address]:
                        spare[source] += each * cut

    def _spare(self, books: Books) -> defaultdict[Place, float]:
        """How much more stock, and less backlog, the planned lines lead to than the plan expected.

        A counted place has none: its count has replaced whatever earlier periods sent there.
        """
        spare = defaultdict(float, books.stock)
        for place, quantity in self._owed.items():
            spare[place] -= quantity
        for line in self.closing.planned.values():
            if isinstance(line, Stock):
                spare[line.item, line.site] -= line.quantity
            elif isinstance(line, Consumption):
                spare[line.item, line.site] += line.quantity
            elif isinstance(line, Shortage):
                spare[line.item, line.site] += line.backlog
        spare.update(dict.fromkeys(recounts(self.window), 0))
        return spare

    def use_surplus(self, books: Books) -> bool:
        """Goods that the plan did not count on go to the demand that it left unserved."""
        closing, changed = self.closing, False
        for place, owed in self._owed.items():
            address = (Consumption.table, key := (closing.period, *place))
            served = getattr(closing.flows.get(address), "quantity", 0)
            if served >= owed or address in closing.reported or address in held(self.window):
                continue
            planned = getattr(closing.planned.get((Stock.table, key)), "quantity", 0)
            planned += getattr(closing.planned.get((Waste.table, key)), "quantity", 0)
            spare = books.stock.get(place, 0) + books.expired.get(place, 0) - planned
            if exceeds(more := min(owed - served, spare), 0):
                line = Consumption(period=key[0], item=place[0], site=place[1], quantity=clean(served + more))
                closing.flows[address], changed = line, True
        return changed


BLOCK = Block("Demand served at a close", closer=_Closer)
