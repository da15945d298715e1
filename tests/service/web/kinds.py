"""A small case of each kind, which between them have data for every view."""

import shutil

from tests.support.cases import EXAMPLES
from tests.support.daemons import MONTHS, write_case

HTML = "<img src=x onerror=alert(1)><b>'&amp"


def on(write):
    """Marks a test whose `served` is the case that a function writes."""

    def marked(test):
        test.case = write
        return test

    return marked


def named_with_html(write, folder):
    """A case with its wheat renamed."""
    for table in write(folder).glob("*.csv"):
        table.write_text(table.read_text().replace("wheat", HTML))
    return folder


def storing(folder):
    """Silos, a firm period and a safety target that cannot be met."""
    return write_case(
        folder,
        "firm = 1\n",
        silos="silo,site,capacity; bin-1,plant,50; bin-2,plant,80",
        stock="item,site,quantity; wheat,plant,20",
        policies="item,site,holding_cost,shortage_cost,safety_stock,safety_cost;"
        ",port,0.5,,,; ,plant,0.1,50,30,5",
    )


def perishing(folder):
    """Lots that expire, storage loss and a store that overflows."""
    return write_case(
        folder,
        stock="item,site,quantity,expires; wheat,plant,150,2027-01-20; wheat,port,90,2027-03-10",
        policies="holding_cost,shortage_cost,loss; 0.5,50,0.1",
        stores="site,capacity,overflow_cost; plant,50,0.1",
    )


def making(folder):
    """A crew with overtime, a subcontractor, and sales orders by project."""
    return write_case(
        folder,
        arrivals=None,
        lanes=None,
        carriers=None,
        items="item,unit; flour,t; wheat,t",
        demand="item,site,period,quantity,project,order;"
        + ";".join(f"flour,plant,{m},100,bakery,SO {m}" for m in MONTHS),
        purchases="supplier,item,site,price; farm,wheat,plant,3",
        inputs="item,component,quantity; flour,wheat,1",
        routes="route,item,site,cost; milled,flour,plant,1; bought in,flour,plant,9",
        loads="route,resource,hours; milled,mill,1; bought in,other,1",
        resources="resource,hours,overtime_hours,overtime_cost,third_party; mill,60,20,2,; other,50,,,yes",
    )


def blending(folder):
    """A blend with a specification and a by-product, on a mill that stays set up."""
    return write_case(
        folder,
        lanes=None,
        carriers=None,
        arrivals="arrival,item,site,date,quantity; V-1,wheat,plant,2027-01-03,10",
        items="item,unit; flour,t; wheat,t; rye,t; bran,t",
        demand="item,site,period,quantity;" + ";".join(f"flour,plant,{m},100" for m in MONTHS),
        purchases="supplier,item,site,price; farm,wheat,plant,3; farm,rye,plant,2",
        routes="route,item,site,setup_cost; milled,flour,plant,1",
        loads="route,resource,hours; milled,mill,1",
        resources="resource,hours,carryover; mill,200,yes",
        blends="route,component; milled,wheat; milled,rye",
        qualities="item,quality,value; wheat,protein,14; rye,protein,10",
        specs="item,quality,min; flour,protein,13",
        outputs="route,item,quantity; milled,bran,0.3",
        markets="market,item,site,price; feed,bran,plant,1",
    )


def assembling(folder):
    """Carts made from wheels and bearings, among many other items. One order must wait for bearings."""
    return write_case(
        folder,
        lanes=None,
        carriers=None,
        sites="site,description; plant,Main works",
        items="item,unit,description,family; cart,pcs,Hand cart,Carts; wheel,pcs,Wheel,Parts;"
        "B/6203,pcs,Rodamiento de cañón,Parts; grease,kg,,Parts; ..,,,;"
        + ";".join(f"X{n},,," for n in range(30)),
        demand="item,site,period,quantity,order,customer; cart,plant,2027-01-20,10,SO-1,Acme;"
        "cart,plant,2027-02-10,10,SO-2,Zenith; cart,plant,2027-09-10,5,SO-3,Zenith",
        policies="item,holding_cost,backlog_cost; ,0.1,; cart,1,5",
        stock="item,site,quantity; B/6203,plant,20; grease,plant,7",
        arrivals="arrival,supplier,item,site,date,quantity; PO-1,S1,B/6203,plant,2027-03-05,10",
        purchases="supplier,item,site,price,lead_periods,description; S1,B/6203,plant,3,2,Osaka Bearings",
        inputs="item,component,quantity; cart,wheel,2; wheel,B/6203,1",
        routes="route,item,site; build,cart,plant; press,wheel,plant",
        loads="route,resource,hours,setup_hours; build,bench,1,2; press,lathe,1,",
        resources="resource,hours,overtime_hours,overtime_cost; bench,10,5,0.1; lathe,20,,",
    )


def buying(folder):
    """Whole cargoes under a contract, through a port."""
    return write_case(
        folder,
        arrivals="arrival,item,site,date,quantity; V-1,wheat,port,2027-01-03,100",
        purchases="supplier,item,site,price,lead_periods; gulf,wheat,port,3,1",
        orders="supplier,site,order_cost,min_quantity,max_quantity; gulf,port,10,50,300",
        contracts="contract,supplier,start,end,max_quantity; yearly,gulf,2027-01-01,2027-12-31,2000",
        ports="site,discharge_rate,laytime,demurrage; port,40,2,5",
    )


def paying(folder):
    """An account, an investment that needs a loan, and stock that is always below its target."""
    return write_case(
        folder,
        policies="item,site,holding_cost,shortage_cost,price,safety_stock,safety_cost;"
        ",plant,0.1,50,2,900,0.01",
        arrivals="arrival,item,site,date,quantity; V-1,wheat,plant,2027-01-03,800",
        silos="silo,site,capacity; old,plant,100; new,plant,800",
        accounts="account,balance; bank,10",
        investments="investment,cost,life; new silo,500,60",
        investment_effects="investment,silo; new silo,new",
        loans="loan,max_amount,rate,term; bank loan,1000,0.01,12",
    )


def sizing(folder):
    return shutil.copytree(EXAMPLES / "furnace", folder)


VIEWS = {
    storing: ["shortages", "items", "silos", "stock", "ships", "shipments", "costs"],
    perishing: ["shortages", "items", "stock", "room", "waste", "ships", "shipments", "costs"],
    making: ["shortages", "deliveries", "items", "production", "resources", "orders", "costs"],
    blending: ["markets", "items", "ships", "production", "blends", "resources", "orders", "costs"],
    buying: ["shortages", "items", "ships", "shipments", "orders", "costs"],
    paying: ["shortages", "items", "silos", "stock", "ships", "cash", "investments", "costs"],
    sizing: ["shortages", "items"],
}
