"""What the plots draw, read back from the axes."""

import io

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, fontManager
from scipy.spatial.distance import cdist, pdist

import fuzzyroute as fr
from fuzzyroute import report
from fuzzyroute.report.plots.layout import lay_out
from fuzzyroute.report.plots.style import FAULT, SHIFT, WINDOW, route_colour
from tests.networks import network, scattered
from tests.report.plans import evaluated, in_order, left_out, oddly_named, two_vans


def texts(ax):
    return [text.get_text() for text in (*ax.texts, *ax.get_yticklabels())]


def line(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_xydata()


def bars(ax, colour):
    """Return (from, to, row) for each horizontal bar of a colour."""
    drawn = [a for a in ax.lines if a.get_color() == colour and a.get_linestyle() == "-"]
    ends = [point for artist in drawn for point in artist.get_xydata() if not np.isnan(point[0])]
    return {(a[0], b[0], a[1]) for a, b in zip(ends[::2], ends[1::2], strict=True)}


@pytest.mark.parametrize("name", sorted({*report.__all__} - {"plot_backtest"}))
def test_a_plot_draws_any_names_on_the_callers_axes(name, caplog):
    plan, town = oddly_named()
    mine, other = Figure().subplots(2)
    arguments = [plan] if name == "plot_convergence" else [plan, town]
    assert getattr(report, name)(*arguments, ax=mine) is mine
    mine.figure.savefig(io.BytesIO())  # a missing glyph would warn here, and "$" would raise
    assert mine.lines or mine.texts
    assert not other.lines
    assert not caplog.records


def test_a_font_removed_since_matplotlib_listed_it_is_passed_over_in_silence(monkeypatch, caplog):
    removed = FontEntry(fname="gone.ttf", name="A removed font", weight=400, size="scalable")
    monkeypatch.setattr(fontManager, "ttflist", [*fontManager.ttflist, removed])
    town = network([("H", "Mill 𒀀", 1)])  # cuneiform, for which other fonts are tried
    assert {"Mill 𒀀", "Mill □"} & set(texts(report.plot_routes(*in_order(town))))
    assert not caplog.records


def test_arrivals_stand_against_their_windows():
    ax = report.plot_arrivals(*two_vans())
    assert texts(ax) == [
        *("Route 1, Early", "0 · H", "1 · X", "2 · H"),
        *("Route 2, Late", "0 · H", "1 · Y (late)", "2 · H"),
    ]
    assert bars(ax, route_colour(1)) == {(490, 530, 2), (500, 510, 2), (550, 590, 3), (560, 570, 3)}
    assert bars(ax, FAULT) == {(515, 525, 6), (520, 520, 6)}
    assert bars(ax, WINDOW) == {(540, 600, 2), (480, 500, 6)}
    assert {(start, row) for start, _, row in bars(ax, SHIFT)} == {(480, 1), (480, 3)}
    assert "09:00" in [tick.get_text() for tick in ax.get_xticklabels()]


def test_done_by_is_marked_on_the_finish_and_not_on_the_duration():
    plan, town = two_vans()
    finish, duration = report.plot_finish(plan, town), report.plot_duration(plan, town)
    assert finish.lines[0].get_xydata().tolist() == [[550, 0], [560, 1], [570, 1], [590, 0]]
    assert line(finish, "done by")[:, 0] == pytest.approx([586, 586])  # 570 + 0.8 × 20
    assert "done by 09:46 (credibility 0.9)" in texts(finish)
    assert [curve.get_xydata()[:, 0].tolist() for curve in duration.lines] == [[30, 60, 80, 130]]


def test_convergence_runs_to_the_end_of_the_search():
    plan, _ = two_vans()
    history = (fr.Progress(0.1, 0, None), fr.Progress(0.5, 1, 80, 1), fr.Progress(1, 2, 90))
    stats = type(plan.stats)("ga", "finished", 3.0, 9, history)
    ax = report.plot_convergence(fr.Plan(plan.routes, 90, False, plan.config, stats))
    assert line(ax, "best: 90").tolist() == [[0.5, 80], [1, 90], [3, 90]]
    assert line(ax, "served fewer stops").tolist() == [[0.5, 80]]


def test_the_map_names_what_is_left_out_and_what_is_only_passed():
    assert {"H", "X", "Y", "Z (unserved)"} <= set(texts(report.plot_routes(*left_out("X"))))


def test_the_map_is_in_kilometres_with_north_up_even_across_the_date_line():
    town = fr.Network.from_coordinates([(60, 179.99), (60, -179.99), (60.01, 179.99)])
    course = line(report.plot_routes(*in_order(town)), "Route 1")
    # A hundredth of a degree is 1.112 km northwards, and half of that eastwards at 60°.
    assert course - course[0] == pytest.approx(
        np.array([[0, 0], [1, 0], [0, 1], [0, 0]]) * 1.112, 1e-3
    )


def test_a_route_follows_the_bends_of_its_streets():
    streets = nx.MultiDiGraph()
    streets.add_nodes_from([(1, {"x": 0, "y": 0}), (2, {"x": 0.02, "y": 0})])
    bend = "LINESTRING (0 0, 0.01 0.01, 0.02 0)"
    streets.add_edge(1, 2, length=3000, travel_time=300, geometry=bend)
    streets.add_edge(2, 1, length=2200, travel_time=220)
    course = line(report.plot_routes(*in_order(fr.Network.from_osmnx(streets))), "Route 1")
    assert course == pytest.approx(np.array([[0, 0], [1, 1], [2, 0], [0, 0]]) * 1.112, 1e-3)


def test_thousands_of_stops_get_few_labels_and_few_artists():
    plan, town = in_order(scattered(3000))
    routes, arrivals = report.plot_routes(plan, town), report.plot_arrivals(plan, town)
    assert len(line(routes, "Route 1")) == 3001
    assert len(routes.get_children()) < 30
    assert 10 < len(texts(arrivals)) < 80


def test_labels_on_a_crowded_map_do_not_overlap():
    points = np.random.default_rng(1).normal(size=(50, 2))
    names = [f"Customer {number}" for number in range(50)]
    ax = Figure((7, 7)).add_subplot()
    report.plot_routes(*in_order(fr.Network.from_coordinates(points, names, "euclidean")), ax=ax)
    ax.figure.savefig(io.BytesIO())
    boxes = [text.get_window_extent().padded(-0.5) for text in ax.texts]
    assert len(boxes) > 50
    assert [box.count_overlaps(boxes) for box in boxes] == [1] * len(boxes)


@pytest.mark.parametrize("size", [20, 400])
def test_a_matrix_is_laid_out_like_the_points_that_it_came_from(size):
    points = np.random.default_rng(0).random((size, 2))
    laid = lay_out(fr.Network.from_matrix(cdist(points, points)).roads)
    assert np.corrcoef(pdist(laid), pdist(points))[0, 1] > 0.98


def test_a_large_graph_is_laid_out_like_its_grid_despite_an_island():
    grid = nx.grid_2d_graph(30, 30)
    town = network([("P", "Q", 1), *((a, b, 1) for a, b in grid.edges)])
    assert np.corrcoef(pdist(lay_out(town.roads)[2:]), pdist(town.places[2:]))[0, 1] > 0.95


def test_places_that_no_time_separates_are_drawn_apart():
    _, town = evaluated(network([("A", "B", 0), ("B", "C", 0), ("C", "D", 9)]), [list("ABCDA")])
    gaps = pdist(lay_out(town.roads))
    assert gaps.min() > 0.05 * gaps.max()
