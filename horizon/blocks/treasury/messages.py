"""The treasury's messages, in English and Spanish."""

from horizon.messages import Catalogue, Phrase


class Text(Catalogue, prefix="treasury"):
    short = Phrase(
        "cash falls {amount} short, and nothing can cover it",
        "faltan {amount} en caja, y nada puede cubrirlo",
    )
    later_short = Phrase(
        "the payments that fall after the last period planned would leave cash {amount} short on {day}",
        "los pagos posteriores al último periodo planeado dejarían un faltante de caja de {amount} el {day}",
    )
    unvalued_stock = Phrase(
        "the opening stock or arrivals of {items} have no value in items, so all of their price counts as "
        "taxable profit",
        "el inventario inicial o las llegadas de {items} no tienen value en items, así que todo su precio "
        "cuenta como utilidad gravable",
    )
    unbilled_arrivals = Phrase(
        "the arrivals of {items} are a cost when they are sold, at their value in items; if a row of "
        "cash_flows pays for them, give it the kind goods, or they count twice",
        "las llegadas de {items} son un costo cuando se venden, a su value en items; si una fila de "
        "cash_flows las paga, póngale el tipo goods, o contarán dos veces",
    )
    sales_end = Phrase(
        "demand ends on {day}, but cash is tested up to {last}, with standing costs and no sales; extend the "
        "demand, or set an earlier end",
        "la demanda termina el {day}, pero la caja se comprueba hasta el {last}, con costos fijos y sin "
        "ventas; extienda la demanda, o defina un end anterior",
    )
    invoice_moved = Phrase(
        "Invoice {name} moved from {before} to {after}.", "La factura {name} pasó del {before} al {after}."
    )
    invoice_changed = Phrase(
        "Invoice {name} changed from {before} to {after}.", "La factura {name} cambió de {before} a {after}."
    )
    invoices_changed = Phrase("The opening invoices changed.", "Cambiaron las facturas iniciales.")
    more_cash = Phrase(
        "late news about closed periods leaves {amount} more in cash",
        "una novedad sobre periodos cerrados deja {amount} más en caja",
    )
    less_cash = Phrase(
        "late news about closed periods leaves {amount} less in cash",
        "una novedad sobre periodos cerrados deja {amount} menos en caja",
    )

    # Mistakes in a case.
    no_account = Phrase(
        "{table} needs a row of accounts with no period", "{table} necesita una fila de accounts sin periodo"
    )
    cycle = Phrase(
        "a year must hold whole cycles, so use 1, 2, 3, 4, 6 or 12",
        "un año debe tener ciclos completos, así que use 1, 2, 3, 4, 6 o 12",
    )
    tax_delay = Phrase(
        "corporate tax is paid after its year, so delay is at least 1",
        "el impuesto de renta se paga después de su año, así que delay es al menos 1",
    )
    above = Phrase("{column} is above {other}", "{column} es mayor que {other}")
    not_billed = Phrase(
        '"{name}" is not a category that is billed{hint}', "«{name}» no es una categoría que se facture{hint}"
    )
    use_one_of = Phrase("; use one of {names}", "; use una de estas: {names}")
    no_parties = Phrase(
        "only sales and purchases have terms for each party",
        "solo sales y purchases tienen condiciones por tercero",
    )
    one_account = Phrase(
        'a case has one account, and this one has "{name}"',
        "un caso tiene una sola cuenta, y este ya tiene «{name}»",
    )
    overdraft_rate = Phrase(
        "overdraft_rate is below surplus_rate plus undrawn_rate, so it would pay to borrow for nothing",
        "overdraft_rate es menor que surplus_rate más undrawn_rate, así que convendría endeudarse sin "
        "necesidad",
    )
    outgoing = Phrase(
        "{kind} is money going out, so write it as -{amount}",
        "{kind} es dinero que sale, así que escríbalo como -{amount}",
    )
    only_corporate = Phrase(
        "only corporate tax carries losses", "solo el impuesto de renta (corporate) compensa pérdidas"
    )
    no_carry = Phrase("opening_loss needs carry_losses", "opening_loss necesita carry_losses")
    invoice_twice = Phrase(
        "a second row for the invoice {name}; give each instalment a name of its own",
        "hay una segunda fila para la factura {name}; dé a cada cuota un nombre propio",
    )
    name_it = Phrase(
        "; only an open invoice that has a name in the column invoice can still change",
        "; solo puede cambiar una factura abierta que tenga nombre en la columna invoice",
    )
    new_invoice = Phrase(
        "{name} is not one of the opening invoices, and none can be added once a period has closed; use "
        "cash_flows for other money",
        "{name} no es una de las facturas iniciales, y no se puede agregar ninguna tras cerrar un periodo; "
        "use cash_flows para otros movimientos",
    )
    invoice_settled = Phrase(
        "{name} was due on {day} and was settled when that period closed; if it was not paid, send the "
        "bank's balance in accounts and the payment in cash_flows, with kind capital",
        "{name} vencía el {day} y se liquidó al cerrar ese periodo; si no se pagó, envíe el saldo del banco "
        "en accounts y el pago en cash_flows, con kind capital",
    )
    invoice_removed = Phrase(
        "{name} is still open, so it cannot be removed; if it was paid, set due to that day, and if it will "
        "not be, set amount to 0",
        "{name} sigue abierta, así que no se puede quitar; si se pagó, ponga ese día en due, y si no se "
        "pagará, ponga amount en 0",
    )
    invoice_category = Phrase(
        "{name} is in the books under {category}, which cannot change",
        "{name} está en los libros como {category}, y eso no puede cambiar",
    )
    no_corporate = Phrase(
        "an advance needs a row of taxes for corporate", "un anticipo necesita una fila de corporate en taxes"
    )
    no_vat = Phrase(
        "this needs a row of taxes for vat, which says when it is settled",
        "esto necesita una fila de vat en taxes, que dice cuándo se liquida",
    )
    after_tax = Phrase(
        "{category} cannot be paid later than the {tax} tax that it lowers",
        "{category} no se puede pagar después del impuesto ({tax}) que reduce",
    )
    name_taken = Phrase(
        '"{name}" is in {table} too, and each instrument needs a name of its own',
        "«{name}» también está en {table}, y cada instrumento necesita un nombre propio",
    )
    no_maximum = Phrase("{column} needs a max_amount", "{column} necesita un valor de max_amount")
    latest = Phrase("latest is before earliest", "latest es anterior a earliest")
    no_term = Phrase(
        "give a term, or a schedule in loan_schedules",
        "indique un plazo, o un calendario de pagos en loan_schedules",
    )
    grace = Phrase("grace must be shorter than term", "grace debe ser menor que term")
    scheduled = Phrase(
        "{loan} has a schedule in loan_schedules, so leave {columns:and} empty",
        "{loan} tiene un calendario en loan_schedules, así que no llene {columns:and}",
    )
    principal = Phrase(
        "its principal in loan_schedules adds up to {total}, not 1",
        "su capital en loan_schedules suma {total}, y no 1",
    )
    no_instrument = Phrase(
        '"{name}" is not a loan, deposit, security or fund{hint}',
        "«{name}» no es un préstamo, depósito, título ni fondo{hint}",
    )
    no_cost = Phrase(
        "give what was paid for this face value", "indique lo que se pagó por este valor nominal"
    )
    no_rate = Phrase(
        "{name} needs a rate with no period, which this deposit earns",
        "{name} necesita una tasa sin periodo, que es la que gana este depósito",
    )
    since = Phrase(
        "since must be before the calendar starts, on {day}",
        "since debe ser anterior al inicio del calendario, el {day}",
    )

    # Faults.
    unbalanced = Phrase(
        "the balance sheet does not balance: net assets are {net_assets}, and equity is {equity}",
        "el balance no cuadra: los activos netos son {net_assets}, y el patrimonio es {equity}",
    )
    deposit = Phrase("the deposit in {name}", "el depósito en {name}")
    sale = Phrase("the sale of {name}", "la venta de {name}")
    purchase = Phrase("the purchase of {name}", "la compra de {name}")
    holding = Phrase("the holding of {name}, in units,", "la tenencia de {name}, en unidades,")
    drawing = Phrase("the drawing on {name}", "el desembolso de {name}")
    early_payment = Phrase(
        "the early payment of {category} with {party} due {day}",
        "el pago anticipado de {category} con {party} que vence el {day}",
    )
    anyone = Phrase("anyone", "cualquier tercero")
    not_on_offer = Phrase("{what} is not on offer", "{what} no está disponible")
    withdrawn = Phrase("{what} is withdrawn before its term", "{what} se retira antes de su plazo")
    no_holding = Phrase("there is no security or fund {name}", "no existe el título o fondo {name}")
    no_loan = Phrase("there is no loan {name}", "no existe el préstamo {name}")


class Categories(Catalogue, prefix="category"):
    payroll = Phrase("payroll", "nómina")
    fixed_flows = Phrase("fixed flows", "flujos fijos")
    interest = Phrase("interest", "intereses")
    interest_income = Phrase("interest earned", "intereses ganados")
    bank_fees = Phrase("bank fees", "comisiones bancarias")
    factoring = Phrase("factoring", "descuento de facturas")
    supplier_discounts = Phrase("supplier discounts", "descuentos de proveedores")
    tax = Phrase("tax", "impuestos")
    stock_change = Phrase("change in stock", "variación de inventario")
    stock_write_off = Phrase("cost of the stock left", "costo del inventario final")
    invoice_changes = Phrase("changes to invoices", "cambios en facturas")


class Alerts(Catalogue, prefix="alert"):
    later_cash = Phrase("Later payments", "Pagos posteriores")


class Reasons(Catalogue, prefix="reason"):
    cash = Phrase("There is not enough cash.", "No hay caja suficiente.")
