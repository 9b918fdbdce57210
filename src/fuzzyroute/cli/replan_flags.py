"""The flags that start from an earlier plan."""

import re
from collections.abc import Hashable
from typing import Annotated, Any

import attrs
from typer import Option

import fuzzyroute as fr
from fuzzyroute.cli.file_flags import is_file
from fuzzyroute.cli.inputs import Inputs
from fuzzyroute.cli.problem_flags import clock_time
from fuzzyroute.errors import located
from fuzzyroute.formats.plans.plan_json import read_plan
from fuzzyroute.formats.problems.places import Places
from fuzzyroute.formats.problems.stop_list import plain_names, split_names
from fuzzyroute.text.cells import point_in
from fuzzyroute.text.documents import load_json


def _flag(metavar: str, meaning: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=meaning, rich_help_panel="Changing a plan")


@attrs.frozen
class ReplanFlags:
    initial: Annotated[
        list[str] | None, _flag("A,B,A|FILE", "A plan, or a route for each vehicle, to improve.")
    ] = None
    keep: Annotated[bool, _flag("", "Move no planned stop to another vehicle.", "--keep")] = False
    now: Annotated[str | None, _flag("11:00", "Plan the rest of a day that is under way.")] = None
    done: Annotated[
        list[str] | None, _flag("A,B|FILE", "The stops done. Default: as planned by --now.")
    ] = None
    at: Annotated[
        list[str] | None, _flag("VAN=PLACE", "Where a vehicle is. Default: its last done stop.")
    ] = None

    def resumed(self, problem: fr.Problem, inputs: Inputs) -> tuple[fr.Problem, fr.Plan | None]:
        """Return what is left of the problem, and with --now the plan that is under way."""
        if self.keep and not self.initial:
            raise fr.InputError("--keep needs the plan to keep: give it as --initial.")
        if self.now is None:
            if self.done or self.at:
                raise fr.InputError(f"{'--done' if self.done else '--at'} needs the time: --now.")
            return problem, None
        first, *others = self.initial or [""]
        if others or not is_file(first) or (source := inputs.open(first)).head[:1] != "{":
            raise fr.InputError(
                "--now needs the day's plan with its times: --initial plan.json. To get that from "
                "a sheet, run evaluate with --route SHEET -o plan.json."
            )
        plan, unit = read_plan(source), problem.network.unit
        saved_unit = load_json(source).get("unit")
        if unit and saved_unit and saved_unit != unit:
            raise fr.InputError(
                f"{source.name} has its times in {saved_unit}, and this problem in {unit}, so "
                f"--now cannot tell what is done. Give --unit {saved_unit}."
            )
        with located("--now"):
            is_number = unit is None and re.fullmatch(r"\d+(?:\.\d+)?", self.now)
            now = float(self.now) if is_number else clock_time(self.now, unit)
        done = None if self.done is None else self._names_done(problem.network, inputs)
        return fr.resume(problem, plan, now=now, done=done, at=self._places(problem)), plan

    def _names_done(self, network: fr.Network, inputs: Inputs) -> list[Hashable]:
        names: list[Hashable] = []
        for given in self.done or ():
            if is_file(given):
                names += (name for _, name in plain_names(inputs.open(given), network))
            else:
                names += split_names(given)
        return names

    def _places(self, problem: fr.Problem) -> dict[Hashable, Hashable]:
        places, found = Places(problem.network, stops=problem.calls), dict[Hashable, Hashable]()
        for given in self.at or ():
            vehicle, _, place = map(str.strip, given.partition("="))
            if not (vehicle and place):
                raise fr.InputError(
                    f'--at takes VEHICLE=PLACE, as in Blue=Mill, not "{given:.60}".'
                )
            with located("--at"):
                point = None if places.knows(place) else point_in(place)
                found[vehicle] = problem.network.nearest([point])[0] if point else places.end(place)
        return found
