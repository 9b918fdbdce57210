"""Install the committed project elsewhere, from a wheel and from a git URL, and plan a fleet."""

import json
import shutil
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path

from benchmarks import tables

ROOT = Path(__file__).resolve().parent.parent


def try_install(how: str, requirement: str, folder: Path) -> None:
    venv.create(folder, with_pip=True)
    subprocess.run([folder / "bin" / "pip", "install", "-q", requirement], check=True)
    for name in ("orders.csv", "fleet.csv"):
        shutil.copy(ROOT / "examples" / name, folder)
    began = time.perf_counter()
    arguments = ["solve", "orders.csv", "--vehicles", "fleet.csv", "--paid-hours", "--json"]
    printed = subprocess.check_output([folder / "bin" / "fuzzyroute", *arguments], cwd=folder)
    plan, seconds = json.loads(printed), time.perf_counter() - began
    tables.row(how, f"{plan['score']:.4f}", len(plan["routes"]), f"{seconds:.1f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        build = [sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", name, str(ROOT)]
        subprocess.run(build, check=True)
        tables.header("installed from", "score", "routes", "first run")
        try_install("a wheel", str(next(scratch.glob("*.whl"))), scratch / "wheel")
        try_install("a git URL", f"git+{ROOT.as_uri()}", scratch / "git")
