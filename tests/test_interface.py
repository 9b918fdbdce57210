"""The public interface, pinned. Run this file to write interface.txt after adding to it."""

import inspect
import re
from importlib import import_module
from pathlib import Path

import attrs
import typer

import fuzzyroute as fr
from fuzzyroute.cli import app
from fuzzyroute.evaluation.weights import Weights
from fuzzyroute.learn.results import Backtest, Fit, Outcome
from fuzzyroute.model.plan import Change, Stats
from fuzzyroute.model.route import Rest, Road
from fuzzyroute.registry.hooks import Hooks
from fuzzyroute.text.source import Reading

PINNED = Path(__file__).with_name("interface.txt")
RELEASED = Path(__file__).parent / "released" / "stored" / "interface.txt"
MODULES = ("fuzzyroute", "fuzzyroute.fuzzy", "fuzzyroute.report", "fuzzyroute.testing")
#: Users receive these, but do not make them.
RESULTS = (
    *(fr.Plan, fr.Route, fr.Visit, fr.Unserved, fr.Violation, fr.Progress, Stats, Road, Rest),
    Change,
    *(fr.Network, fr.Trips, Fit, Backtest, Outcome, fr.Request, Weights, fr.Source, Reading),
)
#: What other parts of the package need of a public class. The manual mentions none of it.
INTERNAL = {
    "Engine": {"registry"},
    "Network": {"roads", "geography", "periods", "tariff"},
    "Problem": {"constraints"},
    "Request": {
        *("best_scores", "evaluator", "incumbent", "infeasibility", "instance"),
        *("lineariser", "objective"),
    },
    "Source": {"is_one_of_several", "open", "parsed"},
    "Trips": {
        "destinations",
        "durations",
        "origins",
        "pairs",
        "starts",
        "take",
        "vehicles",
        "weekdays",
    },
    "Vehicle": {"kind", "underway"},
    "Weights": {"legs", "price", "with_bonus"},
}


def arguments(function):
    """Spell a signature without annotations, whose text varies with Python's version."""
    given = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in given]))


def members(kind):
    """Yield a class's fields, properties and methods, and what its constructor assigns."""
    own = [base for base in kind.__mro__ if base.__module__.startswith("fuzzyroute")]
    names = {name for base in own for name in vars(base)}
    if "__init__" in vars(kind) and not attrs.has(kind) and inspect.isfunction(kind.__init__):
        lines = map(str.strip, inspect.getsource(kind.__init__).splitlines())
        names |= {line[5:].split()[0].rstrip(":") for line in lines if line.startswith("self.")}
    for name in sorted(names - INTERNAL.get(kind.__name__, set())):
        if not name.startswith("_"):
            member = getattr(kind, name, None)
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            yield f"{kind.__name__}.{name}{arguments(member) if is_method else ''}"


def interface():
    for module in map(import_module, MODULES):
        for name in module.__all__:
            item = getattr(module, name)
            is_made = (
                attrs.has(type(item) if not inspect.isclass(item) else item) or item is fr.Engine
            )
            is_called = inspect.isfunction(item) or (is_made and item not in RESULTS)
            yield f"{module.__name__}.{name}{arguments(item) if is_called else ''}"
            yield from members(item) if inspect.isclass(item) else ()
    for kind in (*RESULTS, Hooks):
        yield from members(kind)
    for catalogue in fr.Engine().registry.catalogues:
        for name, entry in catalogue.items():
            if entry.origin in ("fuzzyroute", "fuzzyroute-pyvrp", "fuzzyroute-risk"):
                yield f"{catalogue.kind} {name}"
                yield from (f"{catalogue.kind} {name}:{option}" for option in entry.options)
    for name, command in typer.main.get_command(app).commands.items():
        yield f"fuzzyroute {name}"
        flags = (flag for p in command.params for flag in (*p.opts, *p.secondary_opts))
        yield from (f"fuzzyroute {name} {flag}" for flag in flags if flag.startswith("-"))


def test_the_interface_is_the_pinned_one():
    pinned, present = set(PINNED.read_text(encoding="utf-8").splitlines()), set(interface())
    assert sorted(pinned - present) == [], "these are pinned, and must keep working"
    assert sorted(present - pinned) == [], "make these private, or pin them"


def test_the_released_interface_has_only_gained_optional_arguments():
    present = {line.split("(")[0]: parameters(line) for line in interface()}
    for line in RELEASED.read_text(encoding="utf-8").splitlines():
        old, new = parameters(line), present[line.split("(")[0]]
        by_position = old[: old.index("*")] if "*" in old else [p for p in old if "**" not in p]
        assert new[: len(by_position)] == by_position, line
        assert set(old) <= set(new), line
        assert all("=" in added or "*" in added for added in set(new) - set(old)), line


def parameters(line):
    """Split a signature at the commas that are not within a default value."""
    return re.split(r", (?![^()]*\))", line.partition("(")[2][:-1]) if "(" in line[:-2] else []


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in sorted(set(interface()))), encoding="utf-8")
