"""The flags that say what becomes of a plan."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import attrs
from typer import Option

import fuzzyroute as fr
from fuzzyroute.api.outputs import check_output
from fuzzyroute.api.planning import default_engine
from fuzzyroute.cli.console import show
from fuzzyroute.cli.file_flags import is_same_file
from fuzzyroute.formats.plans.itinerary_text import itinerary
from fuzzyroute.formats.plans.plan_json import plan_document
from fuzzyroute.formats.problems.json_parts import dump_json
from fuzzyroute.formats.vroom.answer import answer_document, require_answerable
from fuzzyroute.formats.vroom.request import VroomRequest
from fuzzyroute.formats.writing import write_json


class OutputFormat(StrEnum):
    TEXT = "text"
    JSON = "json"
    VROOM = "vroom"


@attrs.frozen
class OutputFlags:
    as_json: Annotated[bool, Option("--json", help="Print the plan as JSON.")] = False
    output: Annotated[
        list[Path] | None,
        Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Also write .xlsx, .html, .png, .svg, .json, .csv, .geojson or .txt.",
        ),
    ] = None
    output_format: Annotated[
        OutputFormat | None,
        Option(help="What to print. vroom is VROOM's answer, also in -o x.json."),
    ] = None

    def __attrs_post_init__(self) -> None:
        if self.as_json and self.output_format is OutputFormat.TEXT:
            raise fr.InputError("Give --json or --output-format text, not both.")

    def to_answer(self, problem: fr.Problem, request: VroomRequest | None) -> VroomRequest | None:
        """Return the request, if the plan is to be given as its answer."""
        is_asked = self.output_format is OutputFormat.VROOM
        return require_answerable(problem, request) if is_asked else None

    def check(self, network: fr.Network, inputs: list[str | None]) -> None:
        for path in self.output or ():
            check_output(path, network)
            if path.exists() and any(name and is_same_file(path, name) for name in inputs):
                raise fr.InputError(f"Writing {path} would overwrite the input. Name another file.")

    def deliver(
        self, plan: fr.Plan, network: fr.Network, request: VroomRequest | None = None
    ) -> None:
        answer = request and answer_document(plan, request)
        try:
            for path in self.output or ():
                if answer and path.suffix.lower() == ".json":
                    write_json(path, answer)
                else:
                    fr.write_plan(plan, path, network)
        finally:  # a full disk must not lose the plan
            if answer or self.as_json or self.output_format is OutputFormat.JSON:
                show(dump_json(answer or plan_document(plan, default_engine().registry, network)))
            else:
                show(itinerary(plan, network))
