"""The arrays that the fleet kernels work on.

Kernels number nodes in their own way: first the stops, with near ones close together, then each
vehicle's start, reloads and end, and last the breaks. A route is a linked list from a vehicle's
start to its end. The *gap* of a node is the leg that leaves it.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyroute.fuzzy.arrays import Bools, Floats
from fuzzyroute.solvers.runtime.rng import RngState

#: A `numpy.recarray` and one of its records. Their fields are unknown to type checkers.
Records: TypeAlias = Any
Record: TypeAlias = Any
Nodes: TypeAlias = NDArray[np.int32]

#: In place of a node or a route. A stop whose route is `NONE` is *absent*.
NONE = -1
#: In place of a route, for a stop that another thread is working on.
LOCKED = -2
#: The time of a missing leg, and a moment that is later than any closing but earlier than that.
MISSING, NEVER = 1e30, 1e20

#: The share of gaps that are passed over, so that stops do not always go back the same way.
SKIPPED = 0.01

#: What a table can say of a leg: see `Surrogate`. `LEAST` is the least that it adds to an arrival.
#: `TARIFF` is what `distance_cost` is paid on: the distance, unless the network has a tariff.
INDEX, TIME, SPREAD, TYPICAL, DISTANCE, TARIFF, LEAST, INDEX_INTO, LEAST_INTO = range(9)
#: The rows of a stop's loads. A vehicle's start has its capacity and what it has collected.
DEMAND, PICKUP, TRANSFER = range(3)
CAPACITY, COLLECTED = range(2)
SETUP, SERVICE = range(2)


def _record(**fields: type) -> np.dtype[Any]:
    sizes = {int: np.int32, float: np.float64}
    return np.dtype([(name, sizes.get(kind, kind)) for name, kind in fields.items()], align=True)


def records(dtype: np.dtype[Any], *shape: int, **fields: object) -> Records:
    """Return records that are zero but for the given fields."""
    array = np.zeros(shape, dtype).view(np.recarray)
    for name, values in fields.items():
        array[name] = values
    return array


SETTINGS = _record(
    stops=int,
    plain=bool,  # a gap's own numbers settle what an insertion costs, and whether it is allowed
    timed=bool,  # something has to happen by some time
    pooled=bool,  # spreads partly cancel out
    fuzzy=bool,
    restricted=bool,  # more than one kind of load decides which vehicle can take a stop
    loads_vary=bool,  # a vehicle is not always fullest as it leaves
    paired=bool,  # there are shipments
    trials=int,  # how many allowed insertions of a stop are priced in full
    rho=float,
    blend=float,
    link_step=float,
    balance=float,
    late_cost=float,  # of a typical stop that may be late
    cycle=float,
)
STOP = _record(
    node=int,  # in the `Instance`
    row=int,  # in the tables
    partner=int,
    requirement=int,
    is_delivery=bool,  # the second half of a shipment, which goes where the first goes
    aboard=bool,
    from_home=bool,  # it has a demand that is loaded at the vehicle's start
    always=bool,  # of a break
    opens=float,
    closes=float,  # `NEVER` if the stop may be late
    least_work=float,  # for a break, its duration
    size=float,  # the room that it needs for the first kind of load
    index=float,  # of its work
    penalty=float,  # this and the next two count both halves of a shipment
    priority=float,
    calls=int,
    late_cost=float,
    remoteness=float,  # from the nearest vehicle's start; 1 is usual
)
VEHICLE = _record(
    start=int,
    end=int,  # its reloads are the nodes in between
    kind=int,
    type=int,
    index_cost=float,  # per unit of the `INDEX` table, at its speed
    distance_cost=float,  # per unit of the `TARIFF` table
    least_time=float,  # per unit of the `LEAST` table
    time_cost=float,
    fixed_cost=float,
    capacity=float,
    slowness=float,
    stretch=float,  # what its times are multiplied by, to err on one side
    earliest=float,
    waiting_cost=float,
    service_surcharge=float,
    max_duration=float,
    max_driving=float,
    max_distance=float,
    max_stops=float,
    first_break=int,
    breaks=int,
    chooses_departure=bool,
    underway=bool,
)
#: One quantity of all legs, as a multiple of one of the tables.
LAYER = _record(table=int, scale=float)
PERIOD = _record(start=float, end=float, layers=int)
WORK = _record(index=float, time=float, spread=float, typical=float, least=float)


class Data(NamedTuple):
    """The problem. Kernels do not write to it."""

    settings: Records  # one record
    stops: Records  # a record for every node
    vehicles: Records  # sorted by kind
    kinds: Nodes  # the first vehicle of each kind, and last the number of vehicles
    neighbours: Nodes  # (stops, some): the stop itself, and then the nearest
    tables: Floats  # (tables, rows, rows)
    layers: Records  # (1 + distinct periods, quantities); the first holds for the whole day
    periods: Records  # none if times do not change
    windows: Floats  # (nodes, most windows, 2)
    work: Records  # (types of vehicle, nodes, 2)
    loads: Floats  # (nodes, 3, kinds of load)
    suits: Bools  # (vehicles, requirements)
    link: Floats  # the ranked duration at multiples of `link_step`; empty if that is the index


NODE = _record(
    previous=int,
    next=int,
    route=int,
    row=int,
    next_row=int,
    work=np.float32,
    cost=float,  # of the gap
    time=float,  # the least that the gap takes
    leave=float,  # the node is not left before this
    due=float,  # the next must be reached by this
    timely=float,  # and by this, if no lateness is to be added
)
ROUTE = _record(
    stops=int,
    touched=bool,
    locked=bool,
    room=float,  # the capacity less all its stops' sizes
    cost=float,  # by the kernel's own rules; infinite if it breaks one
    price=float,  # what counts: the cost, or when prices are checked the exact one
    ranked=float,
    ranked_price=float,
    index=float,
    departure=float,
    idle=float,
    spare_time=float,  # what `max_duration` leaves for more driving and work
    spare_driving=float,
    spare_distance=float,
)
#: What a solution costs, by `evaluation.solution.Cost`, and how many vehicles it uses.
TOTAL = _record(priority=float, missed=int, used=int, score=float)
CURRENT, CHANGED, BEST = range(3)
STATUS = _record(
    # Set from outside.
    temperature=float,
    seeds=int,
    most_routes=int,
    counts_absences=bool,
    absence_price=float,  # if not 0, required stops may be left out for a while at a price
    checks_prices=bool,
    unchecked_share=float,  # of iterations that insert without asking the kernel's rules
    doubt=float,  # how much dearer than acceptable a change may seem, and still be priced exactly
    mean_leg=float,
    trail_weight=float,
    crossovers=int,
    most_queried=int,
    stops_when_served=bool,
    # Kept by the kernel.
    work=float,
    iterations=np.int64,
    complete=np.int64,  # iterations after which no required stop was out
    cursor=int,
    pooled=int,
    touched=int,
    absent=int,
    options=int,
    deferred=int,
    queried=int,
    culprit=int,
    at_best=bool,
    # Of one iteration.
    unchecked=bool,
    unfiltered=bool,
    noise=float,
    eagerness=float,
    longest=float,
    # Of one insertion.
    visit=np.int64,
    options_kept=int,
)
#: Of a route that was costed: the `LAST` one, its `CHEAPEST` departure, the option `CHOSEN` so far.
FIGURES = _record(
    cost=float,
    ranked=float,
    index=float,
    departure=float,
    idle=float,
    driving=float,
    distance=float,
)
LAST, CHEAPEST, CHOSEN = range(3)
#: What the search notes of each node.
NOTE = _record(
    pooled=bool, fits=bool, position=int, absences=float, key=float, bonus=float, peak=float
)
#: Up to two nodes to insert, each after a tail. With one tail for both, the first comes first.
OPTION = _record(cost=float, first=int, first_tail=int, second=int, second_tail=int)
#: A sum of times, as `Surrogate` pools them.
CLOCK = _record(time=float, spread=float, squares=float, widest=float)
#: A vehicle on its way, after some number of breaks.
LABEL = _record(alive=bool, typical=float, idle=float, waited=float, slack=float, late_cost=float)
PRICE = _record(key=np.int64, price=float, ranked=float)
#: All that it takes to repeat an iteration.
TICKET = _record(rng=np.uint64, seed=int)


class State(NamedTuple):
    """One solution under search. The `saved` arrays hold it as it was last accepted."""

    status: Records  # one record
    totals: Records
    rng: RngState
    nodes: Records
    saved_nodes: Records
    routes: Records
    saved_routes: Records
    notes: Records
    best: Nodes  # each node's successor in the best solution
    seeds: Nodes  # the stops at which a ruin may begin
    pool: Nodes  # the stops that this iteration may move
    touched: Nodes  # the routes that it has changed
    absent: Nodes
    shortlist: Nodes  # the routes to look at for one insertion
    visits: NDArray[np.int64]  # the insertion for which each route was last looked at
    options: Records
    figures: Records
    labels: Records
    clocks: Records  # (labels, 2)
    prices: Records  # a hash table of routes' exact prices
    queries: NDArray[np.int64]  # for each route that it lacks: key, vehicle, length and nodes
    deferred: Records  # the iterations that wait for those
    trails: NDArray[np.float32]  # like `neighbours`, or empty
    mate: Records  # the nodes of the solution to take routes from, or empty


_OPTIONS_KEPT = 12


def new_state(data: Data, rng: RngState) -> State:
    """Return a state that `restart` still has to give a solution."""
    count, stops, vehicles = len(data.stops), len(data.neighbours), len(data.vehicles)
    labels = int(data.vehicles.breaks.max()) + 1
    return State(
        status=records(STATUS, 1, seeds=stops, most_routes=vehicles),
        totals=records(TOTAL, 3),
        rng=rng,
        nodes=records(NODE, count, row=data.stops.row),
        saved_nodes=records(NODE, count),
        routes=records(ROUTE, vehicles),
        saved_routes=records(ROUTE, vehicles),
        notes=records(NOTE, count),
        best=np.full(count, NONE, dtype=np.int32),
        seeds=np.arange(stops, dtype=np.int32),
        pool=np.zeros(stops, dtype=np.int32),
        touched=np.zeros(vehicles, dtype=np.int32),
        absent=np.zeros(stops, dtype=np.int32),
        shortlist=np.zeros(vehicles + 1, dtype=np.int32),
        visits=np.zeros(vehicles, dtype=np.int64),
        options=records(OPTION, _OPTIONS_KEPT),
        figures=records(FIGURES, 3),
        labels=records(LABEL, labels),
        clocks=records(CLOCK, labels + 1, 2),
        prices=records(PRICE, 0),
        queries=np.zeros(0, dtype=np.int64),
        deferred=records(TICKET, 0),
        trails=np.zeros((0, 0), dtype=np.float32),
        mate=records(NODE, 0),
    )
