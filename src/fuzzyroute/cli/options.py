"""The flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

NetworkFile = Annotated[
    Path, Argument(metavar="NETWORK", help="An edge list (CSV) or a TSPLIB file.")
]
Directed = Annotated[
    bool | None,
    Option("--directed/--undirected", help="Whether each row of an edge list is one-way."),
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The files' encoding, such as cp1250.")
]
Decimal = Annotated[str | None, Option(metavar=".|,", help="The files' decimal mark.")]

Stops = Annotated[
    str | None, Option(metavar="A,B,C|FILE", help="The places to visit. Default: all.")
]
Start = Annotated[str | None, Option(metavar="PLACE", help="Default: the first stop.")]
StartAnywhere = Annotated[bool, Option("--start-anywhere", help="Start at whichever stop suits.")]
End = Annotated[str | None, Option(metavar="PLACE", help="Default: back at the start.")]
Open = Annotated[bool, Option("--open", help="End at whichever stop suits.")]

ConfigFile = Annotated[
    Path | None, Option(metavar="FILE", help="Settings in TOML. Flags override them.")
]
Legs = Annotated[
    str | None,
    Option(metavar="paths|direct", help="Whether a leg may pass through other places."),
]
Arithmetic = Annotated[
    str | None, Option(metavar="NAME", help="How legs add up. Default: standard.")
]
Ranking = Annotated[
    str | None,
    Option(metavar="NAME", help="Such as credibility:level=0.9. Default: centroid."),
]
Solver = Annotated[str | None, Option(metavar="NAME", help="Such as aco or ga. Default: auto.")]
OnTime = Annotated[
    float | None, Option(metavar="LEVEL", help='The credibility of "done by". Default: 0.9.')
]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Default: none.")]
IterationLimit = Annotated[int | None, Option(metavar="N", help="Default: none.")]
Seed = Annotated[int | None, Option(metavar="N", help="Default: 0.")]
Threads = Annotated[int | None, Option(metavar="N", help="Default: 1.")]

Json = Annotated[bool, Option("--json", help="Print the plan as JSON.")]
Output = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", help="Also write the plan: .json or .txt."),
]
