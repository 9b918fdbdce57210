"""Parameters of the fleet search."""

# mypy: ignore-errors
import enum
import os
from typing import Any

import numpy as np

DEFAULTS = {
    "longest": 10,
    "removed": 10,
    "again": 3,
    "tails": 0.6,
    "split": 0.5,
    "beta": 0.1,
    "change": 0.015,
    "wide": 0.02,
    "scan": 20,
    "blink": 0.01,
    "near": 3,
    "eager": 0.3,
    "eagerness": 1.0,
    "hot": 2,
    "cold": 0.03,
    "wait": 0.1,
    "warp": 1.0,
    "K": 64,
    "absence": 0.4,
    "trail": 0.1,
    "pop": 1e5,
    "clone": 0.2,
    "shrink": 2,
    "trailT": 0,
    "elite": 0,
    "exact": 0.88,
    "xheat": 0.04,
    "loose": 0.995,
    "unchecked": 0.02,
    "offer": 1e4,
    "kept": 4,
    "a": 0,
    "b": 0,
    "c": 0,
    "d": 0,
    "whole": 0.3,
    "open": 0.01,
    "work": 0,
    "floor": 3,
    "kids": 1,
    "focus": 0,
    "far": 1,
    "decay": 0.95,
    "grow": 0.003,
    "base": 1,
    "remote": 1,
    "cap": 4,
    "soft": 0.3,
    "cheaper": 0.3,
    "join": 0.05,
}
_E: Any = enum.IntEnum
P: Any = _E("P", list(DEFAULTS), start=0)
VALUES = dict(DEFAULTS)
for part in filter(None, os.environ.get("TUNE", "").split(",")):
    k, v = part.split("=")
    assert k in VALUES
    VALUES[k] = float(v)


def vector() -> Any:
    return np.array(list(VALUES.values()), dtype=float)
