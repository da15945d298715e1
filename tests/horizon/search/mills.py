"""Small generated mills, for which the exact model can still be solved."""

import random

from tests.support.cases import make_case

GRAINS = ("wheat", "corn", "rye")


def small_mill(seed, periods=4, **settings):
    """A port and two plants with too few silos, some of them rented, part full, or cut for a month."""
    dice = random.Random(seed)
    months = [f"2027-{month:02}-01" for month in range(1, periods + 4)]
    silos, stock = [], []
    for site in ("north", "south"):
        for number in range(dice.randint(2, 3)):
            silo = {"silo": f"{site}-{number}", "site": site, "capacity": dice.choice([40, 60, 60, 100])}
            silos.append(silo | {"rent": dice.choice([0, 0, 30])})
            if dice.random() < 0.5:
                held = {"item": dice.choice(GRAINS), "quantity": dice.randint(5, 40)}
                stock.append({"site": site, "silo": silo["silo"]} | held)
    if dice.random() < 0.4:
        silos.append({"silo": "north-0", "period": dice.choice(months[:3]), "capacity": dice.choice([0, 20])})
    return make_case(
        periods,
        settings=settings,
        silos=silos,
        stock=stock,
        arrivals=[
            {"arrival": day, "item": grain, "site": "port", "date": day, "quantity": dice.randint(80, 160)}
            for day in months[::2]
            for grain in GRAINS
        ],
        demand=[
            {"item": grain, "site": site, "period": day, "quantity": dice.randint(5, 40)}
            for grain in GRAINS
            for site in ("north", "south")
            for day in months
        ],
        policies="item,site,shortage_cost,safety_cover,safety_cost,holding_cost; ,,90,0.3,4,; ,port,,,,3",
        lanes="""origin,destination,carrier,cost
                 port,north,own,4; port,south,own,5
                 port,north,hired,5; port,south,hired,6; north,south,hired,2""",
        carriers="carrier,truck_capacity,max_trips; own,10,9; hired,10,",
    )
