"""The flags that say what becomes of a plan."""

from pathlib import Path
from typing import Annotated

import attrs
from typer import Option

import fuzzyroute as fr
from fuzzyroute.api import default_engine
from fuzzyroute.cli.console import show
from fuzzyroute.formats.itinerary import itinerary
from fuzzyroute.formats.plan_json import dump_json, plan_document
from fuzzyroute.formats.writing import require_writable, write_whole


@attrs.frozen
class OutputFlags:
    as_json: Annotated[bool, Option("--json", help="Print the plan as JSON.")] = False
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Also write the plan: .json or .txt."),
    ] = None

    def __attrs_post_init__(self) -> None:
        if self.output is None:
            return
        if self.output.suffix.lower() not in (".json", ".txt"):
            raise fr.InputError(
                f"Cannot tell what to write to {self.output}: name it .json or .txt."
            )
        require_writable(self.output)

    def deliver(self, plan: fr.Plan, problem: fr.Problem) -> None:
        def render(as_json: bool) -> str:
            notes = problem.network.notes
            if as_json:
                return dump_json(plan_document(plan, default_engine().registry, notes))
            return itinerary(plan, notes)

        try:
            if self.output is not None:
                text = render(self.output.suffix.lower() == ".json")
                write_whole(self.output, f"{text}\n".encode())
        finally:  # a full disk must not lose the plan
            show(render(self.as_json))
