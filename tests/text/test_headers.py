"""Columns are found by the words and units of their headers."""

import datetime
import io
import math
import re
import zipfile

import openpyxl
import pytest

import fuzzyroute as fr
from fuzzyroute.text.cells import COUNT
from fuzzyroute.text.columns import STOP_COLUMNS, VEHICLE_COLUMNS
from fuzzyroute.text.headers import Role, Vocabulary
from tests.networks import LINE, network

TOWN = network(LINE).in_unit("min")


def table(text):
    return io.StringIO(text.replace(" / ", "\n"))


def role_of(header, vocabulary, cell):
    return next(iter(vocabulary.assign([header], {}, lambda _: [cell]).columns), None)


@pytest.mark.parametrize(
    ("vocabulary", "role", "cell", "headers"),
    [
        (STOP_COLUMNS, "demand", "5", "weight_kg;Weight;Demand (kg);GrossWeight;kg;Volume [m³]"),
        (
            STOP_COLUMNS,
            "demand",
            "5",
            "No. of pallets;Order qty;Load (t);WEIGHTKG;total_weight_lbs",
        ),
        (
            STOP_COLUMNS,
            "service",
            "5",
            "Unload (min);unloading_time;Minutes on site;serviceDuration",
        ),
        (STOP_COLUMNS, "name", "Inn", "stop_name;customer_name;Client;Name of customer;StoreName"),
        (STOP_COLUMNS, "id", "7", "Order No;Order #;order_number;CUST NO.;Job ref"),
        (STOP_COLUMNS, "x", "7", "XCOORD.;x_coord;location_x;X coordinate"),
        (STOP_COLUMNS, "lat", "7.5", "stop_lat;Latitude (deg);GPS lat"),
        (STOP_COLUMNS, "point", "50.1, 8.2", "lat, lon;LatLng;Coordinates;Location"),
        (STOP_COLUMNS, "closes", "9:00", "Deliver by;time_window_close;Latest delivery"),
        (STOP_COLUMNS, None, "5", "Unit weight price;Phone;Amount;t;Nr;Delivery date;Menge"),
        (VEHICLE_COLUMNS, "capacity", "5", "capacity_kg;Max weight;weight_kg;Payload (t);Pallets"),
        (VEHICLE_COLUMNS, "count", "3", "num_vehicles;Number of vans;Vehicle count;# trucks"),
        (VEHICLE_COLUMNS, "vehicle", "3", "Vehicle No;Truck #;vehicle_type;Registration"),
        (VEHICLE_COLUMNS, "start", "Mill", "Start;start_address;From"),
        (VEHICLE_COLUMNS, "shift_start", "8:00", "Start;Available from;Work start"),
        (VEHICLE_COLUMNS, None, "3", "Gross weight;Empty weight (kg);Year"),
    ],
)
def test_headers_by_their_words(vocabulary, role, cell, headers):
    names = headers.split(";")
    assert {name: role_of(name, vocabulary, cell) for name in names} == dict.fromkeys(names, role)


def test_one_declaration_makes_a_role_that_needs_every_cell_to_read():
    vocabulary = Vocabulary(Role("floor", COUNT, "floor|storey number?"))
    assert role_of("StoreyNumber", vocabulary, "3") == "floor"
    assert role_of("floor", vocabulary, "top") is None


def test_a_guessed_column_gives_way_to_a_usual_one():
    text = "place,demand,Weight,service,Duration,window,Start / B,1,2,3,4,9-10,11:00"
    assert fr.read_stops(table(text), TOWN) == [
        fr.Stop("B", demand=1, service=3, window=(540, 600))
    ]
    assert fr.read_network(table("id,customer_name,x,y / 7,Inn,0,0")).places == ("7",)


def test_a_guessed_column_with_other_cells_stays_unused(caplog):
    assert fr.read_stops(table("place,Weight / B,5 / C,heavy"), TOWN) == list(map(fr.Stop, "BC"))
    assert re.search(r'line 3 has "heavy".*--column demand=Weight', caplog.text)
    with pytest.raises(fr.InputError, match=r'line 3: "Weight" is "heavy"'):
        fr.read_stops(table("place,Weight / B,5 / C,heavy"), TOWN, columns={"demand": "Weight"})


def test_columns_can_be_chosen_twice_or_turned_off():
    text = "place,demand,Gewicht,Paletten,due / B,1,2,3,9:00"
    columns = {"demand": ["Gewicht", "Paletten"], "closes": "none"}
    assert fr.read_stops(table(text), TOWN, columns=columns) == [fr.Stop("B", demand=(2, 3))]


def test_the_note_says_which_column_is_what():
    text = "customer_name,XCOORD.,YCOORD.,Unload (min),weight_kg,Phone / Inn,0,0,5,20,555"
    problem, _ = fr.read_problem(table(text), unit="min")
    assert problem.stops == (fr.Stop("Inn", service=5, demand=20),)
    assert problem.network.notes[1:] == (
        'Columns read: "customer_name" as name, "XCOORD." as x, "YCOORD." as y, '
        '"Unload (min)" as service (min), "weight_kg" as demand (kg).',
        "Columns only carried to the sheets: Phone.",
    )


@pytest.mark.parametrize(
    "text",
    [
        'name,"lat, lon" / Inn,"50.5, 8.25" / Mill,"51, 9"',
        "name;Lon/Lat / Inn;8,25 50,5 / Mill;9,0 51,0",
        'name,Location / Inn,"(50.5,8.25)" / Mill,"(51.0,9.0)"',
        "name,lat,lon,Start,End / Inn,50.5,8.25,, / Mill,51,9,09:00,12:00",
        "name,lat,lon,Weight / Inn,50.5,8.25,1 / Mill,51,9,2 / Total,,,3",
        "name,lat,lon / Inn,50.5,8.25 / Mill,51,9 / Total,101.5,17.25",
        "```csv / name,lat,lon / Inn,５０．５,8.25 / Mill,51,9 / ```",
    ],
)
def test_tables_of_places(text):
    read = fr.read_network(table(text))
    assert (read.places, read.geography.points.tolist()) == (
        ("Inn", "Mill"),
        [[50.5, 8.25], [51, 9]],
    )


def test_a_row_of_units_is_named_as_the_cause():
    with pytest.raises(fr.InputError, match="line 2 holds units"):
        fr.read_stops(table("place,Weight,service / ,t,min / B,1,5"), TOWN)


def test_a_number_that_was_saved_in_two_ways_is_pointed_out(caplog):
    fr.read_network(table("from,to,time / 1,2.0,5 / 2,3.0,5"))
    assert '"2.0" and "2"' in caplog.text
    fr.read_trips(table("from,to,start,minutes / Mill,MILL,2024-01-01 08:00,5"))
    assert '"Mill" and "MILL"' in caplog.text


def test_orders_of_one_customer_go_by_their_numbers():
    text = "Order No,Customer,x,y / ,Depot,0,0 / 17,Inn,1,1 / 18,Inn,1,1"
    assert fr.read_network(table(text)).places == ("Depot", "17", "18")


def test_a_row_of_totals_is_left_out_and_a_place_called_total_is_not():
    stops = fr.read_stops(table("place,demand / B,2 / C,3 / TOTAL:,5"), TOWN)
    assert [stop.demand for stop in stops] == [2, 3]
    assert len(fr.read_vehicles(table("id,capacity / Van,5 / Total,5"), TOWN)) == 1
    assert fr.read_network(table("from,to,time / A,B,1 / Total,,1")).places == ("A", "B")
    station = fr.read_network(table("name,x,y / Inn,0,0 / Total,1,1"))
    assert len(fr.read_stops(table("place,demand / Inn,2 / Total,2"), station)) == 2


@pytest.mark.parametrize(
    ("text", "vehicles"),
    [
        (
            "vehicle_type,capacity,num_vehicles / Standard,5,3",
            [fr.Vehicle(fr.ANYWHERE, id=f"Standard {n}", capacity=5) for n in (1, 2, 3)],
        ),
        ("Van,Driver,Start / Blue,First,a", [fr.Vehicle("A", id="Blue")]),
        (
            "Van,Driver,Start / V,First,A / V,Second,A",
            [fr.Vehicle("A", id=n) for n in ("First", "Second")],
        ),
        ("Van,Depot,Start,Finish / V,A,08:00,4pm", [fr.Vehicle("A", id="V", shift=(480, 960))]),
        ("Van,Depot,Start,Finish / V,A,8,16", [fr.Vehicle("A", id="V", shift=(480, 960))]),
        ("Van,Start,Finish / V,A,B", [fr.Vehicle("A", id="V", end="B")]),
        ("start,capacity / A, / B,-", [fr.Vehicle("A"), fr.Vehicle("B")]),
    ],
)
def test_tables_of_vehicles(text, vehicles):
    assert fr.read_vehicles(table(text), TOWN) == vehicles


@pytest.mark.parametrize("cell", ["n/a", "NaN", "null", "#N/A"])
def test_only_a_blank_is_no_limit(cell):
    with pytest.raises(fr.InputError, match=f'line 2: "capacity" is "{cell}"'):
        fr.read_vehicles(table(f"start,capacity / A,{cell}"), TOWN)


def test_letter_case_counts_only_where_it_tells_places_apart():
    twins = fr.read_network(table("from,to,time / Mill,MILL,1"))
    assert fr.read_vehicles(table("start / MILL"), twins) == [fr.Vehicle("MILL")]
    with pytest.raises(fr.InputError, match='no place "mill"'):
        fr.read_vehicles(table("start / mill"), twins)


def test_all_faults_are_listed_at_once():
    rows = "Q,9-10,1,1 / B,25:99-26:00,1,1 / C,11:00-10:00,1,1 / D,9-10,lots,-2 / D,soon,1,1,1"
    with pytest.raises(fr.InputError) as caught:
        fr.read_stops(table(f"place,window,Qty,service / {rows}"), TOWN)
    heading, *faults = str(caught.value).splitlines()
    assert heading.endswith("has 6 faults:")
    expected = ['2: "place"', '3: "window"', "4: the window ends at 10:00", "5: the service"]
    for fault, start in zip(faults, [*expected, '5: "Qty"', "6: there are 5 cells"], strict=True):
        assert f"line {start}" in fault


@pytest.mark.parametrize(
    "text",
    [
        "from,to,time / " + "A,B,x / " * 30,
        "name,lat,lon / " + "".join(f"{n},95,8 / " for n in range(30)),
        ",A,B,C,D,E,F / " + "".join(f"{place}{',-1' * 6} / " for place in "ABCDEF"),
    ],
)
def test_twenty_faults_are_shown_of_any_table(text):
    with pytest.raises(fr.InputError, match="has 30 faults; the first 20") as caught:
        fr.read_network(table(text))
    assert len(str(caught.value).splitlines()) == 21


def workbook(rows, merged=(), formats=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    for cell in formats:
        book.active[cell].number_format = "h:mm"
    book.save(saved := io.BytesIO())
    return io.BytesIO(saved.getvalue())


def test_merged_cells_hold_for_each_row():
    rows = [["Monday"], ["place", "window"], ["B", "09:00-10:00"], ["C"], ["D"], []]
    stops = fr.read_stops(workbook(rows, ["A1:B1", "B3:B4", "A5:A6"]), TOWN)
    assert [stop.window for stop in stops] == [(540, 600), (540, 600), None]
    vans = workbook([[], [None, "start", "capacity"], [None, "A", 5], [None, "B"]], ["C3:C4"])
    assert [van.capacity for van in fr.read_vehicles(vans, TOWN)] == [5, 5]


def test_merged_cells_of_an_open_document():
    def row(*cells):
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    def cell(text, span=1):
        kind = f'office:value-type="string" table:number-rows-spanned="{span}"'
        return f"<table:table-cell {kind}><text:p>{text}</text:p></table:table-cell>"

    rows = row(cell("start"), cell("capacity")) + row(cell("A"), cell("5", span=2))
    rows += row(cell("B"), "<table:covered-table-cell/>") + row(cell("C"))
    sheet = f'<table:table table:name="Vans">{rows}</table:table>'
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:spreadsheet>{sheet}</office:spreadsheet>")
    vans = fr.read_vehicles(io.BytesIO(saved.getvalue()), TOWN)
    assert [van.capacity for van in vans] == [5, 5, None]


def test_a_workbooks_times_are_read_as_shown():
    rows = [["place", "opens", "closes"], ["B", 0.354167, 1], ["C", 0.354166, 25 / 24]]
    rows.append(["D", None, datetime.timedelta(hours=25)])
    stops = fr.read_stops(workbook(rows, formats=["B2", "C2", "B3", "C3"]), TOWN)
    assert [stop.window for stop in stops] == [(510, 1440), (510, 1500), (-math.inf, 1500)]


def test_serial_dates_in_a_log():
    serial = "from;to;start;end / A;B;45292,354167;45292,375 / B;A;45293;45293,25"
    spelt = "from,to,start,end / A,B,2024-01-01 08:30,2024-01-01 09:00"
    spelt += " / B,A,2024-01-02 00:00,2024-01-02 06:00"
    one, other = fr.read_trips(table(serial)), fr.read_trips(table(spelt))
    assert (one.starts.tolist(), one.durations.tolist()) == (other.starts.tolist(), [1800, 21600])
