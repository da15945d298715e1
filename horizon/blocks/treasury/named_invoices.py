"""Opening invoices that have a name, so that an event can move or change them while they are open."""

import datetime as dt
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from horizon.blocks.treasury.journal import Pool, books_are_open
from horizon.blocks.treasury.messages import Text
from horizon.blocks.treasury.tables import OpeningInvoice
from horizon.case import Case
from horizon.errors import InputError, Problem, unknown
from horizon.formatter import PlanFormatter
from horizon.inputs.edits import Edit, within
from horizon.inputs.parse import Cells, filled
from horizon.inputs.validation import as_name
from horizon.rows import Memory
from horizon.state import State
from horizon.window import Window


class NamedInvoice(Memory):
    """A named invoice that is still open. What is left of it is also part of the state's `invoices`."""

    table = "named_invoices"
    key = ("invoice",)

    invoice: str
    """Its name."""
    category: str
    """The cost category, or `vat` or `tax`."""
    party: str
    """The customer's site or the supplier."""
    due: dt.date
    """The period in which it falls due."""
    amount: float
    """Its amount, as the case last gave it."""
    left: float
    """The part of that which has not been settled early."""

    def pool(self, window: Window) -> Pool:
        """The invoices that it is settled with."""
        return self.category, self.party, window.step(self.due)


def _named(case: Case) -> dict[str, OpeningInvoice]:
    return {row.invoice: row for row in case.rows(OpeningInvoice) if row.invoice}


def _as_stated(window: Window, state: State, name: str, row: OpeningInvoice) -> NamedInvoice:
    due = max(window.case.calendar.period_of(row.due), state.period)
    cells = {"category": row.category, "party": row.party or "", "amount": row.amount, "left": row.amount}
    return NamedInvoice.model_validate({"invoice": name, "due": due} | cells)


def revisions(window: Window, state: State) -> Iterator[tuple[NamedInvoice, NamedInvoice]]:
    """Each open named invoice as the books have it, and as the case now has it."""
    stated = {name: _as_stated(window, state, name, row) for name, row in _named(window.case).items()}
    for old in state.rows(NamedInvoice) if books_are_open(state) else stated.values():
        new = stated.get(old.invoice, old)
        yield old, new.but(left=max(new.amount - (old.amount - old.left), 0))


def still_open(window: Window, state: State, pools: Mapping[Pool, float]) -> Iterator[NamedInvoice]:
    """The named invoices that a period leaves open, given what is left in each pool.

    What is settled early is taken from the invoices with no name first.
    """
    left = {pool: abs(amount) for pool, amount in pools.items()}
    for row in sorted((new for _, new in revisions(window, state)), key=NamedInvoice.identity):
        if (pool := row.pool(window)) in left:
            yield row.but(left=min(row.left, left[pool]))
            left[pool] = max(left[pool] - row.left, 0)


def check(case: Case) -> Iterator[Problem]:
    seen: set[str] = set()
    for number, row in enumerate(case.rows(OpeningInvoice)):
        if row.invoice in seen:
            yield Problem(Text.invoice_twice(name=row.invoice), row.table, number, "invoice")
        seen |= {row.invoice} if row.invoice else set()


def revise(old: Case, new: Case, first_open: dt.date) -> Case:
    """Once a period has closed, only an open invoice can change. One moved to the past is due at once."""
    if first_open <= old.calendar.start or old.rows(OpeningInvoice) == new.rows(OpeningInvoice):
        return new
    before, after, problems = _named(old), _named(new), list[str]()
    for name in sorted(before.keys() | after.keys()):
        was, now = before.get(name), after.get(name)
        if was is None:
            problems.append(Text.new_invoice(name=name))
        elif was.due < first_open and now not in (was, None):
            problems.append(Text.invoice_settled(name=name, day=was.due))
        elif was.due >= first_open and now is None:
            problems.append(Text.invoice_removed(name=name))
        elif now and now.category != was.category:
            problems.append(Text.invoice_category(name=name, category=was.category))
    if problems:
        raise InputError([Problem(text, OpeningInvoice.table) for text in problems])
    rows = [
        row.but(due=max(row.due, first_open)) if row.invoice and row != before[row.invoice] else row
        for row in new.rows(OpeningInvoice)
    ]
    return new.replacing({OpeningInvoice.table: rows})


def changes(fmt: PlanFormatter, old: Case, new: Case, _: dt.date) -> Iterator[str]:
    """How the opening invoices differ, for a diff's summary."""
    before, after = _named(old), _named(new)
    told = set()
    for name in sorted(before.keys() & after.keys()):
        was, now = before[name], after[name]
        if was.due != now.due:
            yield Text.invoice_moved(name=name, before=fmt.date(was.due), after=fmt.date(now.due))
        if was.amount != now.amount:
            yield Text.invoice_changed(name=name, before=fmt.money(was.amount), after=fmt.money(now.amount))
        if was.but(due=now.due, amount=now.amount) == now:
            told.add(name)
    others = [
        Counter(row for row in case.rows(OpeningInvoice) if row.invoice not in told) for case in (old, new)
    ]
    if others[0] != others[1]:
        yield Text.invoices_changed()


class InvoiceEdit(Edit, kind=OpeningInvoice):
    """A change to `invoices`. A named invoice is known by its name alone, and keeps the cells not given."""

    def __init__(self, case: Case, kind: type[OpeningInvoice] = OpeningInvoice) -> None:
        super().__init__(case, kind)
        self._named = _named(case)
        for rows in self.rows.values():
            rows[:] = [row for row in rows if not vars(row)["invoice"]]

    def remove(self, rows: Sequence[Cells]) -> None:
        """Remove named invoices by name, and others by key."""
        for number, cells in enumerate(rows):
            if name := _name(cells):
                self._named.pop(name, None)
            else:
                self.remove_row(cells, within("remove", number))

    def merge(self, rows: Sequence[Cells]) -> None:
        """Lay each named row over the invoice of that name. The others replace those of their key."""
        replaced = set()
        for number, cells in enumerate(rows):
            name, field = _name(cells), within("rows", number)
            under = self._named[name].given() if name in self._named else {}
            if name and not under and not {"category", "due", "amount"} <= filled(cells).keys():
                self.refuse(unknown(name, self.kind.table, self._named), field("invoice"))
            elif not isinstance(row := self.parse_over(under, cells, field), OpeningInvoice):
                continue
            elif row.invoice:
                self._named[row.invoice] = row
            else:
                slot = self.case.slot(row)
                self.rows[slot] = [*self.rows[slot], row] if slot in replaced else [row]
                replaced.add(slot)

    def finish(self, first_open: dt.date) -> Case:
        for row in self._named.values():
            self.rows[self.case.slot(row)].append(row)
        return super().finish(first_open)


def _name(cells: Cells) -> str:
    return str(as_name(filled(cells).get("invoice", ""))).strip()
