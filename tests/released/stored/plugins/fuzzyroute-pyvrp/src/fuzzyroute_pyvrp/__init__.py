"""Fleets, delivery windows and loads for fuzzyroute, searched by PyVRP."""

import fuzzyroute as fr
from fuzzyroute_pyvrp.readers import SolomonReader, VrplibReader
from fuzzyroute_pyvrp.solver import PyVRP

__all__ = ["PyVRP"]


@fr.hookimpl
def fuzzyroute_solvers() -> dict[str, type]:
    return {"pyvrp": PyVRP}


@fr.hookimpl
def fuzzyroute_readers() -> dict[str, type]:
    return {"vrplib": VrplibReader, "solomon": SolomonReader}
