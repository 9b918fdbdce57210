"""The public files that benchmarks read, from the folder that FUZZYROUTE_DATA names."""

import csv
import os
import sys
from pathlib import Path


def folder() -> Path:
    if not os.environ.get("FUZZYROUTE_DATA"):
        sys.exit("Set FUZZYROUTE_DATA to the folder of public data; see docs/benchmarks.md.")
    return Path(os.environ["FUZZYROUTE_DATA"])


def tsplib(name: str) -> Path:
    return next((folder() / "tsplib").glob(f"{name}.*tsp"))


def optimum(name: str) -> int:
    with (folder() / "tsplib" / "optima.csv").open() as file:
        return int(dict(csv.reader(file))[name])
