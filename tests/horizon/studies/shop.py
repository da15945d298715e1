"""A ship a month brings the 100 t that a plant needs. Freight is 1, a month in port 0.5, a lost tonne 50."""

from horizon.studies import Scenario, Update
from tests.support.cases import make_case

MONTHS = [f"2027-{month:02}" for month in range(1, 7)]


def shop(periods=4, calendar=None, settings=None, **tables):
    given = {
        "arrivals": "arrival,item,site,date,quantity;"
        + ";".join(f"V-{n},wheat,port,{month}-03,100" for n, month in enumerate(MONTHS, 1)),
        "demand": "item,site,period,quantity;" + ";".join(f"wheat,plant,{month}-01,100" for month in MONTHS),
        "lanes": "origin,destination,carrier,cost; port,plant,own,1",
        "carriers": "carrier,truck_capacity,max_trips; own,10,50",
        "policies": "site,holding_cost,shortage_cost; port,0.5,; plant,0.75,50",
    }
    return make_case(periods, calendar, settings, **given | tables)


def late(ship, date, time=None):
    return Update(type="arrival.updated", data={"arrival": ship, "date": date}, time=time)


def demand(month, quantity, time=None):
    row = {"item": "wheat", "site": "plant", "period": f"2027-{month:02}-01", "quantity": quantity}
    return Update(type="demand.updated", data={"rows": [row]}, time=time)


def scenario(*events, name="test", probability=None):
    return Scenario(name=name, events=events, probability=probability)
