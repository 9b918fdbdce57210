"""The roles that columns play in each kind of table. `headers.Role` explains a declaration."""

from collections.abc import Mapping
from typing import Any

import attrs

from fuzzyroute.errors import InputError, did_you_mean, listing
from fuzzyroute.text.cells import (
    AMOUNT,
    COUNT,
    DEPARTURE,
    DURATION,
    LOAD,
    MOMENT,
    NAMES,
    NUMBER,
    PERIOD,
    POINT,
    RATE,
    SPAN,
    TEXT,
)
from fuzzyroute.text.headers import Role, Vocabulary

# Words that mean the same in a header.
_ID = "id|no|nr|num|number|#|ref|reference|code"
_STOP = "customer|client|stop|site|store|shop|company|recipient|consignee"
_PLACE = "place|location|node|point"
_WHOSE = f"{_STOP}|{_PLACE}|delivery|geo|gps|pos|position"
_AXIS = "coord|coords|coordinate|deg|degrees"
_LAT, _LON = "lat|latitude", "lon|lng|long|longitude"
_BEGIN, _END = "start|starts|begin|begins|from", "end|ends|finish|finishes|to|until|till"
_WINDOW = "window|tw|slot"
_DELIVERY = "delivery|deliver|visit|arrival|arrive|service"
_SERVICE = "service|dwell|unload|unloading|offload|handling"
_VEHICLE, _VEHICLES = "vehicle|van|truck|lorry|car|bike", "vehicles|vans|trucks|lorries|cars|bikes"
_HOME = "depot|base|home|warehouse|garage"
_SHIFT = "shift|work|working|duty|available|availability|driver"
_TRAVEL = "travel|drive|driving|trip|journey"
_LENGTH = "km|kilometres|kilometers|m|metres|meters|mi|miles"
_MAX = "max|maximum|limit"
_COST = "cost|costs|rate|price|fee"
_KM = "km|kms|kilometre|kilometres|kilometer|kilometers|mi|mile|miles"
_BREAK = "break|breaks|lunch|rest"

_FROM = Role(
    "from",
    words=f"from|origin|source {_PLACE}|stop|city? name|{_ID}?",
    spellings="from source origin src u tail start fromnode fromplace fromid startnode initnode "
    "startplace startlocation startdepot",
)
_TO = Role(
    "to",
    words=f"to|destination|target {_PLACE}|stop|city? name|{_ID}?",
    spellings="to target destination dest dst v head end tonode toplace toid endnode termnode "
    "endplace endlocation enddepot",
)
_NAMES = (
    Role("place", words=f"{_PLACE} name|{_ID}", spellings="place places node location"),
    Role(
        "name",
        words=f"{_STOP} name?, delivery name",
        spellings="name customer stop stops label city",
    ),
    Role("address", words=f"{_STOP}|delivery|street|full address", spellings="address"),
    Role(
        "id",
        words=f"order|job|delivery|consignment {_ID}, {_STOP}|cust {_ID}, job",
        spellings="id order orderid stopid",
    ),
)
_COORDINATES = (
    Role("lat", NUMBER, f"{_WHOSE}? {_LAT} {_AXIS}?", "lat latitude", strict=True),
    Role("lon", NUMBER, f"{_WHOSE}? {_LON} {_AXIS}?", "lon lng long longitude", strict=True),
    Role("x", NUMBER, f"{_WHOSE}? x {_AXIS}?", "x easting", strict=True),
    Role("y", NUMBER, f"{_WHOSE}? y {_AXIS}?", "y northing", strict=True),
    Role(
        "point",
        POINT,
        f"{_WHOSE}? {_LAT} {_LON}, {_WHOSE}? coordinates|coords, gps|position|geolocation|location",
        strict=True,
    ),
)
_OPENS = (
    "opens open opening openingtime earliest earliesttime earliestarrival ready readytime "
    "windowstart windowopen windowopens windowfrom windowbegin timewindowstart twstart twearly "
    "twopen notbefore"
)
_CLOSES = (
    "closes close closing closingtime latest latesttime latestarrival due dueby duedate "
    "duetime deadline windowend windowclose windowcloses windowto windowuntil timewindowend "
    "twend twlate twclose notafter"
)
_VEHICLE_NAMES = (
    Role(
        "vehicle",
        words=f"{_VEHICLE} name|{_ID}?, {_VEHICLE}? registration|reg|plate, {_VEHICLE}? type|model",
        spellings="vehicle vehicleid vehiclename van truck",
    ),
    Role("driver", words="driver name", spellings="driver"),
)
_CLASS = Role("class", spellings="class roadclass roadtype highway")

EDGE_COLUMNS = Vocabulary(
    _FROM,
    _TO,
    *(Role(corner, DURATION, spellings=corner) for corner in ("a1", "a2", "a3", "a4")),
    Role(
        "min",
        DURATION,
        f"min|minimum|best|optimistic case? {_TRAVEL}? time|duration?",
        "min minimum mintime timemin low best optimistic",
    ),
    Role(
        "likely",
        DURATION,
        f"most? likely|typical|avg|average|mean {_TRAVEL}? time|duration?",
        "likely mostlikely likelytime timelikely typical mode avg average mean avgtime",
    ),
    Role(
        "max",
        DURATION,
        f"max|maximum|worst|pessimistic case? {_TRAVEL}? time|duration?",
        "max maximum maxtime timemax high worst pessimistic",
    ),
    Role(
        "time",
        DURATION,
        f"{_TRAVEL}? time|duration",
        "time traveltime duration drivetime drivingtime minutes mins seconds secs hours",
        strict=True,
    ),
    Role("oneway", words="is? one way, is oneway", spellings="oneway directed"),
    Role("unit", spellings="unit"),
    _CLASS,
    Role("distance", words=f"{_TRAVEL}|road? distance|dist {_LENGTH}?, length? {_LENGTH}"),
)
TRAFFIC_COLUMNS = Vocabulary(
    Role("from", words=f"{_BEGIN} time|hour?", spellings="from"),
    Role("to", words=f"{_END} time|hour?", spellings="to"),
    Role("factor", words="traffic|time? factor|multiplier", spellings="factor"),
    *(Role(corner, spellings=corner) for corner in ("a1", "a2", "a3", "a4")),
    Role("min", words="min|minimum|best|low factor?", spellings="min"),
    Role("likely", words="most? likely|typical factor?", spellings="likely"),
    Role("max", words="max|maximum|worst|high factor?", spellings="max"),
    Role("days", words="day|days|weekday|weekdays week?", spellings="days"),
    _CLASS,
)
STOP_COLUMNS = Vocabulary(
    *_NAMES,
    *_COORDINATES,
    Role("type", words=f"{_STOP}|{_PLACE}? type|kind|role"),
    Role("depot", words="is depot"),
    Role(
        "service",
        DURATION,
        f"{_SERVICE} time|duration?, stop|visit|site duration, stop|site time, duration",
        "service servicetime dwell dwelltime",
    ),
    Role("service_likely", DURATION, f"{_SERVICE} time? likely|typical", "servicelikely"),
    Role("service_max", DURATION, f"{_SERVICE} time? max|maximum", "servicemax"),
    Role(
        "window",
        PERIOD,
        f"{_DELIVERY}? time? {_WINDOW}|windows|slots 1?, "
        f"opening|open|business|{_DELIVERY}? hours|times, delivery? time",
        "window timewindow deliverywindow slot timeslot",
    ),
    Role(
        "opens",
        MOMENT,
        f"{_DELIVERY}? time? {_WINDOW}? earliest|open|opens|opening|after 1?, open|available from, "
        f"{_DELIVERY}|shift? time? {_WINDOW}? {_BEGIN} 1?",
        _OPENS,
    ),
    Role(
        "closes",
        MOMENT,
        f"{_DELIVERY}? time? {_WINDOW}? latest|close|closes|closing|before|deadline 1?, "
        f"{_DELIVERY} by, open|available to|until, {_DELIVERY}|shift? time? {_WINDOW}? {_END} 1?",
        _CLOSES,
    ),
    Role("window_2", PERIOD, f"{_DELIVERY}? time? {_WINDOW} 2|second"),
    Role("opens_2", MOMENT, f"time? {_WINDOW}? earliest|open|opens|{_BEGIN} 2|second"),
    Role("closes_2", MOMENT, f"time? {_WINDOW}? latest|close|closes|{_END} 2|second"),
    Role(
        "demand",
        LOAD,
        "order|delivery|shipment|total|gross|net|number|num|no? count|quantity|qty? load, "
        "order|delivery|total quantity|qty|size, demands",
        "demand load quantity qty",
    ),
    Role(
        "pickup",
        LOAD,
        "pickup|pickups|collect|collection|collections|returns|backhaul to? "
        "amount|size|quantity|qty? load?, pick up amount|quantity|qty? load?, "
        "return quantity|qty|load, empties",
    ),
    Role("shipment", words=f"shipment|pair {_ID}|name?"),
    Role("setup", SPAN, "setup|parking time|duration, set up time|duration?"),
    Role("late_cost", RATE, f"late|lateness|tardiness|delay {_COST}|penalty"),
    Role("skills", NAMES, "required|needed? skill|skills, requires|needs, required equipment"),
    Role("penalty", AMOUNT, "skip|drop|unserved|unassigned|miss penalty|cost, prize"),
    Role("priority", AMOUNT, f"{_STOP}|order|delivery|job? priority|prio level?"),
    Role("vehicle", words=f"assigned|fixed|required? {_VEHICLE}|driver name|{_ID}?"),
    # With places under them, these tell an edge list from a table of stops.
    attrs.evolve(_FROM, words=""),
    attrs.evolve(_TO, words=""),
)
VEHICLE_COLUMNS = Vocabulary(
    *_VEHICLE_NAMES,
    *_NAMES,
    *_COORDINATES,
    Role(
        "start",
        words=f"{_BEGIN}|starting {_PLACE}|{_HOME}|address? name|id?",
        spellings=_FROM.spellings,
        alias="from",
    ),
    Role(
        "end",
        words=f"{_END}|ending|return {_PLACE}|{_HOME}|address name|id?, finish|ends|finishes",
        spellings=_TO.spellings,
        alias="to",
    ),
    Role("depot", words=f"home? {_HOME} name|id|location?", spellings="depot base home"),
    Role("start_lat", NUMBER, f"{_BEGIN}|{_HOME} {_LAT}", "startlat startlatitude", strict=True),
    Role("start_lon", NUMBER, f"{_BEGIN}|{_HOME} {_LON}", "startlon startlng startlongitude", True),
    Role("end_lat", NUMBER, f"{_END} {_LAT}", "endlat endlatitude", strict=True),
    Role("end_lon", NUMBER, f"{_END} {_LON}", "endlon endlng endlongitude", strict=True),
    *(Role(f"start_{axis}", NUMBER, f"{_BEGIN}|{_HOME} {axis}", strict=True) for axis in "xy"),
    *(Role(f"end_{axis}", NUMBER, f"{_END} {axis}", strict=True) for axis in "xy"),
    Role(
        "count",
        COUNT,
        f"num|number|no|nr|n|#|available|max? {_VEHICLES}, "
        f"{_VEHICLE}|{_VEHICLES} count|qty|quantity, "
        "fleet size, number|num|qty|quantity available, how many, quantity|qty",
        "count available",
    ),
    Role(
        "capacity",
        LOAD,
        f"{_VEHICLE}? max|maximum? payload|cargo|cap? load limit|spaces?, max|maximum? payload|cap",
        "capacity payload maxload",
    ),
    Role(
        "depart",
        DEPARTURE,
        "depart|departs|departure|leave|leaves time?",
        "depart departs departure",
    ),
    Role(
        "shift",
        PERIOD,
        f"{_SHIFT} hours|time|times?, hours, time? {_WINDOW}",
        "shift workinghours",
    ),
    Role(
        "shift_start",
        MOMENT,
        f"{_SHIFT}? {_BEGIN} time?, earliest start|departure",
        "shiftstart shiftfrom shiftbegin starttime",
    ),
    Role(
        "shift_end",
        MOMENT,
        f"{_SHIFT}? {_END} time?, latest end|finish|return, return|back by|time",
        "shiftend shiftto shiftuntil endtime",
    ),
    Role("opens", MOMENT, spellings=_OPENS),
    Role("closes", MOMENT, spellings=_CLOSES),
    Role("skills", NAMES, f"{_VEHICLE}|driver? skill|skills|capabilities|equipment|features"),
    Role("speed_factor", AMOUNT, "speed multiplier|ratio, relative speed"),
    Role("reload", SPAN, "reload|reloading|turnaround time|duration?"),
    Role("break", SPAN, f"lunch? {_BREAK} time|duration|length?", alias="breaks"),
    Role("break_window", PERIOD, f"lunch? {_BREAK} time? {_WINDOW}|windows|between?"),
    Role(
        "break_opens",
        MOMENT,
        f"lunch? {_BREAK} {_WINDOW}? earliest|after|{_BEGIN}",
    ),
    Role(
        "break_closes",
        MOMENT,
        f"lunch? {_BREAK} {_WINDOW}? latest|before|by|{_END}",
    ),
    Role("max_duration", SPAN, f"{_MAX} route|tour|shift|work|working|duty? duration|time"),
    Role("max_driving", SPAN, f"{_MAX} drive|driving|travel time|duration?"),
    Role(
        "max_distance",
        AMOUNT,
        f"{_MAX} route? distance {_KM}|m?, {_MAX} {_KM}, {_MAX}? range {_KM}?",
    ),
    Role(
        "max_stops",
        AMOUNT,
        f"{_MAX} number|no? stops|stop|drops|jobs|tasks|orders|visits|deliveries",
    ),
    Role("fixed_cost", AMOUNT, f"fixed|daily|day|{_VEHICLE} {_COST}"),
    Role("time_cost", RATE, f"time|hourly {_COST}, hourly wage, driver|labour|labor time {_COST}"),
    Role("waiting_cost", RATE, f"waiting|wait|idle time? {_COST}"),
    Role("distance_cost", AMOUNT, f"distance {_COST} {_KM}?, {_COST} {_KM}"),
)
#: A route in a file, such as the drivers' sheet.
ROUTE_COLUMNS = Vocabulary(
    *_NAMES,
    *_COORDINATES,
    *_VEHICLE_NAMES,
    Role("route", spellings="route"),
    Role("step", spellings="step"),
    Role("by", spellings="by"),
)
TRIP_COLUMNS = Vocabulary(
    Role(
        "origin",
        words=f"origin|from|start|pickup {_PLACE}|zone|station|stop? name|id?",
        spellings="origin from source src fromzone originzone originid startzone startstation "
        "pickup pickupzone pulocationid",
    ),
    Role(
        "destination",
        words=f"destination|to|end|dropoff {_PLACE}|zone|station|stop? name|id?",
        spellings="destination to target dest dst tozone destinationzone destinationid endzone "
        "endstation dropoff dropoffzone dolocationid",
    ),
    Role(
        "start",
        words="trip? start|departure|pickup date? time|timestamp",
        spellings="start starttime startedat started departure departuretime departed depart "
        "pickuptime pickupdatetime datetime timestamp",
    ),
    Role(
        "end",
        words="trip? end|finish|arrival|dropoff date? time|timestamp",
        spellings="end endtime endedat ended arrival arrivaltime arrived finish dropofftime "
        "dropoffdatetime",
    ),
    Role(
        "duration",
        DURATION,
        f"{_TRAVEL} time|duration",
        "duration tripduration traveltime time minutes mins seconds secs",
    ),
    Role(
        "vehicle",
        spellings="vehicle vehicleid van trip tripid round roundid tour tourid route routeid",
    ),
)
_MOMENT = "date? time|timestamp|datetime|at?"
VISIT_COLUMNS = Vocabulary(
    Role("round", words=f"round|trip|tour|run|journey {_ID}?, route|shift|wave {_ID}?"),
    Role(
        "vehicle", words=f"{_VEHICLE}|bus|courier|driver|rider name|{_ID}?, device|tracker {_ID}?"
    ),
    Role(
        "place",
        words=f"{_PLACE} name|{_ID}?, bus? {_STOP}|station name|{_ID}?, name|address",
    ),
    *(attrs.evolve(role, kind=TEXT, strict=False) for role in _COORDINATES[:2]),
    Role("date", words="service|delivery|visit? date, day"),
    Role(
        "time",
        words="scan|visit|delivery|gps|event? date? time|timestamp|datetime, "
        "scanned|visited|delivered|completed time?",
    ),
    Role(
        "arrival", words=f"actual? arrival|arrive|arrived {_MOMENT}, check|time in, {_BEGIN} time?"
    ),
    Role(
        "departure",
        words=f"actual? departure|depart|departed|left {_MOMENT}, check|time out, {_END} time?",
    ),
)
_TABLES = (
    VISIT_COLUMNS,
    EDGE_COLUMNS,
    STOP_COLUMNS,
    VEHICLE_COLUMNS,
    ROUTE_COLUMNS,
    TRIP_COLUMNS,
    TRAFFIC_COLUMNS,
)


def require_roles(columns: Mapping[str, Any]) -> None:
    """Check the user's names for columns. One mapping serves all of a request's tables."""
    known = dict.fromkeys(name for table in _TABLES for name in table.roles)
    aliases = {role.alias for table in _TABLES for role in table.roles.values() if role.alias}
    for role, names in columns.items():
        if role not in known and role not in aliases:
            raise InputError(
                f'No column is read as "{role}".{did_you_mean(role, known)} '
                f"The roles are {listing(known, len(known))}."
            )
        listed = names if isinstance(names, list | tuple) else [names]
        if not all(isinstance(name, str) for name in listed):
            raise InputError(f'The column for "{role}" is a header or a list of them, not {names}.')
