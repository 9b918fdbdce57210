"""The flags that say what becomes of a plan."""

from pathlib import Path
from typing import Annotated

import attrs
from typer import Option

import fuzzyroute as fr
from fuzzyroute.api.outputs import check_output
from fuzzyroute.api.planning import default_engine
from fuzzyroute.cli.console import show
from fuzzyroute.formats.plans.itinerary_text import itinerary
from fuzzyroute.formats.plans.plan_json import plan_document
from fuzzyroute.formats.problems.json_parts import dump_json


@attrs.frozen
class OutputFlags:
    as_json: Annotated[bool, Option("--json", help="Print the plan as JSON.")] = False
    output: Annotated[
        list[Path] | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Also write .html, .png, .svg, .json, .csv, .geojson or .txt.",
        ),
    ] = None

    def check(self, network: fr.Network, inputs: list[str | None]) -> None:
        for path in self.output or ():
            check_output(path, network)
            if path.exists() and any(name and _is_same(path, name) for name in inputs):
                raise fr.InputError(f"Writing {path} would overwrite the input. Name another file.")

    def deliver(self, plan: fr.Plan, network: fr.Network) -> None:
        try:
            for path in self.output or ():
                fr.write_plan(plan, path, network)
        finally:  # a full disk must not lose the plan
            if self.as_json:
                show(dump_json(plan_document(plan, default_engine().registry, network)))
            else:
                show(itinerary(plan, network))


def _is_same(path: Path, name: str) -> bool:
    try:
        return path.samefile(name)
    except OSError:
        return False
