"""Time and weigh a whole process."""

import os
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple


class Outcome(NamedTuple):
    output: str
    seconds: float
    megabytes: float


def run(*arguments: object, environment: dict[str, str] | None = None) -> Outcome:
    """Run Python with the arguments. Its peak memory is at least this process's at the time."""
    with tempfile.TemporaryFile("w+") as output:
        began = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, *map(str, arguments)], stdout=output, env=environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"Failed: {arguments}")
        output.seek(0)
        return Outcome(output.read(), seconds, usage.ru_maxrss / 1024)


def command(*arguments: object) -> Outcome:
    return run("-m", "fuzzyroute", *arguments)
