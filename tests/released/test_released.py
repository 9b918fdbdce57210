"""Programs written for the first release keep working.

`stored` holds that release's examples, its plugins and the code blocks of its manual, unchanged.
Text for people, the solver that "auto" picks and the choice among equal plans may differ.
"""

import json
import subprocess
import sys

import pytest

from tests.released import replay

# The manual warms up an engine, which may have to compile every kernel.
pytestmark = [pytest.mark.slow, pytest.mark.timeout(500)]


def regressions(released, now):
    if now["exit"] != released["exit"]:
        yield f"exits with {now['exit']}, not {released['exit']}"
    if len(now["warnings"]) > len(released["warnings"]):
        yield f"warns: {now['warnings']}"
    for objective, before in released["plans"].items():
        after = now["plans"].get(objective, [])
        bounds = [[unserved, score + 1e-9 * abs(score)] for unserved, score in before]
        if len(after) != len(bounds) or any(a > b for a, b in zip(after, bounds, strict=True)):
            yield f"has [unserved, score] {after} by {objective}, and had {before}"


@pytest.mark.parametrize("part", replay.PARTS)
def test_exit_codes_hold_with_no_worse_a_score_and_no_new_warning(part, tmp_path):
    command = [sys.executable, replay.__file__, part, tmp_path]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 0, done.stderr
    released, now = (
        json.loads((folder / f"{part}.json").read_text(encoding="utf-8"))
        for folder in (replay.STORED / "outcomes", tmp_path)
    )
    assert list(now) == list(released)
    found = [f"{step} {fault}" for step in now for fault in regressions(released[step], now[step])]
    assert not found, "\n".join([*found, done.stderr])
