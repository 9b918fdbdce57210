"""`auto` beside LKH-3, fast-tsp and OR-Tools on crisp tours, one thread each, set-up counted.

Prints the tables of docs/benchmarks.md and draws its plot. With --quick it runs a few small
instances once, and draws nothing.
"""

import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import fuzzyroute as fr
from benchmarks import crisp, data, peers, tables

QUICK = "--quick" in sys.argv
SEEDS = range(1 if QUICK else 3)
LIMITS = (0.2, 1) if QUICK else (1, 10)

#: Settings were chosen on the first list of each pair, and none on the second.
TWO_WAY = (["rat783", "clustered-500", "pr2392"], ["lin318", "gr666", "uniform-800"])
ONE_WAY = (
    ["ftv170", "rbg323", "oneway-300", "random-300"],
    ["ry48p", "kro124p", "oneway-400", "random-500"],
)
TIMED = (["u1432", "clustered-2000", "fnl4461"], ["pcb442", "pr1002", "pcb3038"])
if QUICK:
    TWO_WAY, ONE_WAY, TIMED = (
        (["d198"], ["lin318"]),
        (["ftv170"], ["kro124p"]),
        (["rat783"], ["pcb442"]),
    )
HALVES = ("tuned on", "held out")


def timed(work: Callable, *arguments: object) -> tuple[object, float]:
    began = time.perf_counter()
    return work(*arguments), time.perf_counter() - began


def ours(instance: crisp.Instance, seed: int, solver: str, seconds: float, goal: float = 0) -> int:
    """Return the length of our tour. The search is cancelled once it reaches `goal`."""
    network, reached = instance.network, threading.Event()
    stops = [network.places[node] for node in instance.order(seed)]

    def watch(now: fr.Progress) -> None:
        if now.score is not None and now.score <= goal:
            reached.set()

    problem = fr.Problem(network, stops)
    plan = fr.solve(
        problem, solver=solver, time_limit=seconds, seed=seed, progress=watch, cancel=reached
    )
    return crisp.length(instance.matrix, [network.index(stop) for stop in plan.routes[0].stops[1:]])


def match_lkh(name: str) -> list[tuple[float, float, bool]]:
    """Return, for each seed, LKH's time, ours to a tour as short, and whether we got there."""
    instance, runs = crisp.load(name), []
    for seed in SEEDS:
        matrix = instance.shuffled(seed)
        tour, theirs = timed(peers.lkh, matrix)
        goal, allowed = crisp.length(matrix, tour), max(2 * theirs, 1)
        length, seconds = timed(ours, instance, seed, "auto", allowed, goal)
        runs.append((theirs, seconds if length <= goal else allowed, length <= goal))
    return runs


def race_lkh(title: str, halves: tuple[list[str], list[str]]) -> None:
    tables.header(title, "LKH", "ours to match", "ratio", "matched")
    for half, names in zip(HALVES, halves, strict=True):
        everything = []
        for name in [*names, f"**{half}**"]:
            runs = np.array(match_lkh(name) if name in names else everything)
            everything += runs.tolist()
            theirs, mine = np.exp(np.log(runs[:, :2]).mean(axis=0))
            matched = f"{runs[:, 2].sum():.0f} of {len(runs)}"
            tables.row(name, f"{theirs:.2f} s", f"{mine:.2f} s", f"{mine / theirs:.3f}", matched)


def gaps_at_limits(name: str) -> dict[tuple[str, float], float]:
    """Return each contender's mean percent above the optimum, or above the best tour seen."""
    instance, lengths = crisp.load(name), defaultdict(list)
    for seed in SEEDS:
        matrix = instance.shuffled(seed)
        for limit in LIMITS:
            lengths["auto", limit].append(ours(instance, seed, "auto", limit))
            lengths["fast-tsp", limit].append(crisp.length(matrix, peers.fast_tsp(matrix, limit)))
        if len(matrix) <= 1_500:
            lengths["aco", LIMITS[1]].append(ours(instance, seed, "aco", LIMITS[1]))
        if len(matrix) <= 1_100:
            tour = peers.or_tools(matrix, LIMITS[1])
            lengths["OR-Tools", LIMITS[1]].append(crisp.length(matrix, tour))
    best = min(map(min, lengths.values())) if "-" in name else data.optimum(name)
    return {key: 100 * (np.mean(found) / best - 1) for key, found in lengths.items()}


def race_clock() -> dict[str, dict]:
    columns = [(who, limit) for limit in LIMITS for who in ("auto", "fast-tsp")]
    columns += [("aco", LIMITS[1]), ("OR-Tools", LIMITS[1])]
    tables.header("% above the optimum", *(f"{who}, {limit} s" for who, limit in columns))
    results = {}
    for half, names in zip(HALVES, TIMED, strict=True):
        for name in names:
            results[name] = gaps = gaps_at_limits(name)
            tables.row(name, *(f"{gaps[key]:.3f}" if key in gaps else "" for key in columns))
        means = (np.mean([results[name][key] for name in names]) for key in columns[:4])
        tables.row(f"**{half}**", *(f"{mean:.3f}" for mean in means), "", "")
    return results


def plot(results: dict[str, dict]) -> plt.Figure:
    figure, panels = plt.subplots(
        2, 3, figsize=(9, 5), sharex=True, sharey=True, layout="constrained"
    )
    for panel, (name, gaps) in zip(panels.flat, results.items(), strict=True):
        for who, style in {"auto": "o-", "fast-tsp": "s--", "aco": "^", "OR-Tools": "x"}.items():
            limits = [limit for limit in LIMITS if (who, limit) in gaps]
            panel.plot(limits, [gaps[who, limit] for limit in limits], style, label=who)
        panel.set(title=name, xscale="log", ylim=(-0.002, 30))
        panel.set_yscale("symlog", linthresh=0.01)
    figure.supxlabel("time limit, seconds")
    figure.supylabel("% above the optimum")
    figure.legend(*panel.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


if __name__ == "__main__":
    fr.warmup()
    race_lkh("two-way", TWO_WAY)
    race_lkh("one-way", ONE_WAY)
    measured = race_clock()
    if not QUICK:
        plot(measured).savefig(
            Path(__file__).parent.parent / "docs" / "images" / "race.png", dpi=100
        )
