"""The manual's recipes, against mocks of the vendors' systems. The data is made up, and the same in each."""

import json
import re
import tomllib
from urllib.parse import parse_qsl, unquote

import jwt
import pytest
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat

from tests.adapters.sources.bench import Bench, demand_event, demand_row, small_case
from tests.adapters.sources.outside import Answer, Server, for_bearer, token_endpoint
from tests.docs.manual import examples

*RECIPES, NETSUITE = examples("docs/guides/source-recipes.md", "toml")
MARCH = "/Date(1803859200000)/"


def sap(server):
    def paged(*records):
        def route(request):
            assert request.headers["Authorization"].startswith("Basic ") and "+" not in request.target
            n = int(request.query.get("$skiptoken", 0))
            more = {"__next": f"{server.url}{request.path}?$skiptoken={n + 1}"} if records[n + 1 :] else {}
            record = {"__metadata": {"uri": "x", "type": "y"}} | records[n]
            return {"d": {"__count": str(len(records)), "results": [record], **more}}

        return route

    def sale(kg, status="A", rejected=""):
        line = {"Material": "wheat", "ProductionPlant": "1010"}
        part = {
            "ScheduleLineOrderQuantity": kg,
            "DeliveredQtyInOrderQtyUnit": "500.000",
            "OrderQuantityUnit": "KG",
        }
        line |= {
            "to_ScheduleLine": {"results": [part]},
            "DeliveryStatus": status,
            "SalesDocumentRjcnReason": rejected,
        }
        return {"SalesOrder": "S1", "RequestedDeliveryDate": MARCH, "to_Item": {"results": [line]}}

    def batch(name):
        place = {"Material": "wheat", "Plant": "1010", "StorageLocation": "101A", "Batch": name}
        return place | {"MatlWrhsStkQtyInMatlBaseUnit": "750.000", "MaterialBaseUnit": "KG"}

    def purchase(number):
        line = {
            "ScheduleLine": "1",
            "ScheduleLineDeliveryDate": "2027-03-01",
            "ScheduleLineOrderQuantity": 600,
            "OpenPurchaseOrderQuantity": 500,
        }
        item = {"PurchaseOrder": "P1", "PurchaseOrderItem": number, "Material": "wheat", "Plant": "1010"}
        item["_PurchaseOrder"] = {"Supplier": "north", "PurchaseOrderDate": "2027-01-04"}
        return item | {"PurchaseOrderQuantityUnit": "KG", "_PurchaseOrderScheduleLineTP": [line]}

    return {
        "A_SalesOrder": paged(sale("9.000", "C"), sale("9.000", rejected="70"), sale("2500.000", "B")),
        "A_MatlStkInAcctMod": paged(batch("1"), batch("2")),
        "PurchaseOrderItem": {"@odata.count": 2, "value": [purchase("10"), purchase("20")]},
    }


def business_central(server):
    token = token_endpoint("BC_SECRET-value")
    wheat = {"lineType": "Item", "lineObjectNumber": "wheat", "unitOfMeasureCode": "KG"}
    comment = {"lineType": "Comment", "lineObjectNumber": "", "unitOfMeasureCode": "", "quantity": 0}
    sales = [wheat | {"shipmentDate": "2027-03-01", "quantity": 2500, "shippedQuantity": 500}]
    sales += [comment | {"shipmentDate": "0001-01-01", "shippedQuantity": 0}]
    bought = wheat | {"expectedReceiptDate": "2027-03-01", "quantity": 600, "receivedQuantity": 100}
    values = {
        "salesOrders": {"number": "S1", "salesOrderLines": sales},
        "items": {"number": "wheat", "inventory": 1500, "baseUnitOfMeasureCode": "KG"},
        "purchaseOrders": {"number": "P1", "purchaseOrderLines": [bought | {"sequence": n} for n in (1, 2)]},
    }
    values["purchaseOrders"] |= {"vendorNumber": "north", "orderDate": "2027-01-04"}
    bodies = {
        name: {"@odata.context": "x", "value": [{"@odata.etag": "W/1"} | one]} for name, one in values.items()
    }
    return {"token": token} | {name: for_bearer(token.issued, body) for name, body in bodies.items()}


def odoo(server):
    def chosen(record, specification):
        return {"id": record["id"]} | {
            name: chosen(record[name], part["fields"]) if part else record[name]
            for name, part in specification.items()
        }

    def model(*records):
        def route(request):
            asked = request.json
            page = records[asked["offset"] :][:1]
            return {"length": len(records), "records": [chosen(r, asked["specification"]) for r in page]}

        return for_bearer(["ODOO_KEY-value"], route)

    evening, kg = "2027-03-02 01:00:00", {"id": 1, "name": "kg"}
    wheat = {"id": 1, "default_code": "wheat", "qty_available": 1500.0, "uom_id": kg}
    line = {"id": 1, "product_id": wheat, "product_uom_id": kg}
    order = {"id": 1, "name": "S1", "commitment_date": evening}
    sale = line | {"order_id": order, "product_uom_qty": 2500.0, "qty_delivered": 500.0}
    placed = {"id": 1, "name": "P1", "date_approve": "2027-01-04 15:00:00"}
    bought = line | {"order_id": placed, "partner_id": {"id": 1, "name": "north"}, "date_planned": evening}
    bought |= {"product_qty": 600.0, "qty_received": 100.0}
    return {
        "sale.order.line/web_search_read": model(sale),
        "product.product/web_search_read": model(wheat),
        "purchase.order.line/web_search_read": model(bought, bought | {"id": 2}),
    }


def erpnext(server):
    def doctype(*records):
        def route(request):
            assert request.headers["Authorization"] == "token ERPNEXT_KEY-value:ERPNEXT_SECRET-value"
            fields = [field.removeprefix("items.") for field in json.loads(request.query["fields"])]
            page = records[: int(request.query.get("limit_page_length", 20)) or None]
            return {"data": [{field: record[field] for field in fields} for record in page]}

        return route

    wheat = {"item_code": "wheat", "warehouse": "Stores - M", "uom": "Kg", "stock_uom": "Kg"}
    sale = wheat | {"name": "S1", "delivery_date": "2027-03-01", "qty": 60.0, "delivered_qty": 10.0}
    bought = wheat | {"name": "P1", "schedule_date": "2027-03-01", "qty": 600.0, "received_qty": 100.0}
    bought |= {"supplier": "north", "transaction_date": "2027-01-04"}
    return {
        "Sales Order": doctype(*[sale] * 40),
        "Bin": doctype(wheat | {"actual_qty": 1500.0}),
        "Purchase Order": doctype(bought | {"idx": 1}, bought | {"idx": 2}),
    }


def google_sheets(server):
    bought = "wheat,Mill,1/03/2027,500,kg,north,4/01/2027"
    tabs = [
        "order,item,site,period,quantity,unit\r\nS1,wheat,Mill,1/03/2027,2.000,kg",
        'item,site,quantity\r\nwheat,Mill,"1,5"',
        f"arrival,item,site,date,quantity,unit,supplier,ordered\r\nP1/1,{bought}\r\nP1/2,{bought}",
    ]
    server.routes["/download"] = lambda request: tabs[int(request.query["gid"])]
    return {"export": lambda r: Answer(status=307, headers={"Location": f"/download?gid={r.query['gid']}"})}


class ByEnding(dict):
    """Routes by the end of their path."""

    def get(self, path, default):
        return next((route for end, route in self.items() if unquote(path).endswith(end)), default)


MOCKS = [sap, business_central, odoo, erpnext, google_sheets]


@pytest.mark.parametrize(
    ("recipe", "mock"), list(zip(RECIPES, MOCKS, strict=True)), ids=[m.__name__ for m in MOCKS]
)
def test_a_recipe_pulls_demand_stock_and_purchase_orders(recipe, mock, monkeypatch):
    for name in re.findall(r"\$\{(\w+)\}", recipe):
        monkeypatch.setenv(name, "replan" if name == "BC_CLIENT" else f"{name}-value")
    case = small_case(items="item,unit; wheat,t; corn,t")
    with Server() as server:
        server.routes = ByEnding()
        server.routes.update(mock(server))
        for entry in tomllib.loads(re.sub(r"https://[^/]+", server.url, recipe))["source"]:
            source = Bench(case=case, case_locale="es-CO", retries=0, **entry)
            assert source.events() and source.events() == []
            case = source.case
    [order] = (row for row in case.tables["demand"] if row.order)
    assert (order.order, str(order.period), order.quantity - (order.delivered or 0)) == (
        "S1",
        "2027-03-01",
        2,
    )
    assert source.table("on_hand", "item", "site", "as_of", "quantity") == [
        ("wheat", "Mill", "2027-01-05", 1.5)
    ]
    bought = [row for row in case.tables["arrivals"] if row.arrival.startswith("P1/") and not row.receipt_of]
    assert {(row.supplier, str(row.ordered)) for row in bought} == {("north", "2027-01-04")}
    assert [(str(row.date), row.site, row.outstanding) for row in bought] == [("2027-03-01", "Mill", 0.5)] * 2


def test_netsuite_is_signed_into_with_a_private_key(monkeypatch):
    key = rsa.generate_private_key(65537, 2048)
    monkeypatch.setenv("NETSUITE_CLIENT", "client")
    monkeypatch.setenv("NETSUITE_CERTIFICATE", "certificate")

    def token(request):
        form = dict(parse_qsl(request.body.decode()))
        signed = form.pop("client_assertion")
        claims = jwt.decode(
            signed, key.public_key(), ["PS256"], audience=server.url + request.path, issuer="client"
        )
        assert (claims["scope"], jwt.get_unverified_header(signed)["kid"]) == (
            "rest_webservices",
            "certificate",
        )
        kind = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"
        assert form == {"grant_type": "client_credentials", "client_assertion_type": kind}
        return {"access_token": "signed-in", "expires_in": "3600", "token_type": "bearer"}

    with Server() as server:
        reply = {"links": [], "hasMore": False, "items": [{"links": []} | demand_row("110")]}
        server.routes = ByEnding(token=token, suiteql=for_bearer(["signed-in"], reply))
        [entry] = tomllib.loads(re.sub(r"https://[^/]+", server.url, NETSUITE))["source"]
        source = Bench(retries=0, **entry)
        monkeypatch.setenv("NETSUITE_KEY", "no such thing")
        assert "not an unencrypted private key" in source.failure()
        pem = key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption())
        monkeypatch.setenv("NETSUITE_KEY", pem.decode())
        assert source.events() == demand_event(demand_row(110))
