"""Run the first release's examples and plugins on whichever fuzzyroute Python finds.

    python replay.py PART FOLDER

runs one of the `PARTS` in that empty folder, and writes there `PART.json`: each step's exit code,
warnings and plans. `stored/outcomes` has those files as the first release itself wrote them.
"""

import doctest
import importlib
import json
import logging
import os
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
import traceback
import warnings
from collections import defaultdict
from functools import partial, wraps
from pathlib import Path

from typer.testing import CliRunner

import fuzzyroute as fr
from fuzzyroute.cli import app

HERE = Path(__file__).resolve().parent
STORED = HERE / "stored"
#: A tutorial installs a plugin, which only a new process finds, so each is a part of its own.
PARTS = {
    "manual": sorted((STORED / "manual").glob("*.md")),
    "plugins": [HERE / "plugins.md"],
    **{page.stem: [page] for page in sorted((STORED / "tutorials").glob("*.md"))},
}
#: A block is a file if the text before it ends with the file's name and a colon.
BLOCK = re.compile(r"(?:`([^`\n]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.MULTILINE | re.DOTALL)


class Recorder(logging.Handler):
    """Collects the warnings and the plans of one step."""

    def __init__(self):
        super().__init__(logging.WARNING)
        self.warnings, self.plans = [], defaultdict(list)
        logging.getLogger("fuzzyroute").addHandler(self)
        logging.getLogger("py.warnings").addHandler(self)
        logging.captureWarnings(True)
        for name in ("solve", "evaluate"):
            setattr(fr.Engine, name, self._watched(getattr(fr.Engine, name)))

    def emit(self, record):
        self.warnings.append(record.getMessage())

    def note(self, plan):
        objective = f"{plan.config.arithmetic} {plan.config.ranking}"
        self.plans[objective].append((len(plan.unserved), plan.score))
        return plan

    def _watched(self, method):
        return wraps(method)(lambda *args, **options: self.note(method(*args, **options)))

    def outcome(self, step):
        self.warnings, self.plans = [], defaultdict(list)
        try:
            code, output = step()
        except Exception:
            code, output = 1, traceback.format_exc()
        for path in Path().glob("plans/*.plan.json"):  # a batch solves in other processes
            self.note(fr.read_plan(path))
        if code:
            sys.stderr.write(output)
        return {
            "exit": code,
            "warnings": [*self.warnings, *fr.Engine().faults],
            "plans": {objective: sorted(plans) for objective, plans in self.plans.items()},
        }


def install(package):
    """Do what `pip install -e` does, ahead of any installed package of the same name."""
    project = tomllib.loads((package / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    source = package.resolve() / "src"
    record = source / f"{project['name'].replace('-', '_')}-{project['version']}.dist-info"
    record.mkdir()
    (record / "METADATA").write_text(f"Name: {project['name']}\nVersion: {project['version']}\n")
    points = (f"{name} = {to}\n" for name, to in project["entry-points"]["fuzzyroute"].items())
    (record / "entry_points.txt").write_text(f"[fuzzyroute]\n{''.join(points)}")
    sys.path.insert(0, str(source))
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(source), os.getenv("PYTHONPATH")]))
    importlib.invalidate_caches()


def save(name, text):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")


def run_command(command):
    program, *arguments = shlex.split(command)
    if program == "fuzzyroute":
        result = CliRunner().invoke(app, arguments, catch_exceptions=False)
        return result.exit_code, result.output
    paths = [argument for argument in arguments if not argument.startswith("-")]
    call = [sys.executable, "-m", "pytest", "-q", "-W", "error", *(paths or ["--ignore=plugins"])]
    environment = os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(call, env=environment, capture_output=True, encoding="utf-8")
    return done.returncode, done.stdout


def run_python(code, names):
    exec(code, names)
    return 0, ""


def run_session(code, names):
    """Values must be the ones shown. Reasons and error messages are for people, and may change."""
    test, report = doctest.DocTestParser().get_doctest(code, {}, "session", None, 0), []
    test.globs = names
    for example in test.examples:
        if ".reason" in example.source:
            example.want = "...\n"
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.IGNORE_EXCEPTION_DETAIL)
    return runner.run(test, out=report.append, clear_globs=False).failed, "".join(report)


def read_settings(text):
    fr.Config.from_dict(tomllib.loads(text))
    return 0, ""


def steps(page):
    """Yield each example's first line and a function that runs it. Set up what lies between."""
    names = {"__name__": "page"}
    for name, language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name:
            save(name, text)
        elif language in ("python", "pycon"):
            run = run_python if language == "python" else run_session
            yield text.partition("\n")[0], partial(run, text, names)
        elif language == "toml" and "[project" not in text:
            yield "settings", partial(read_settings, text)
        elif language == "console":
            for command in re.findall(r"^\$ (.*)", text, re.MULTILINE):
                if command == "pip install -e .":
                    install(Path())
                else:
                    yield command, partial(run_command, command)
        elif language == "sh":  # the other lines install packages or start servers
            for command in re.findall(r"\bfuzzyroute solve .*", text):
                yield command, partial(run_command, command)


def replay(part, folder):
    sys.dont_write_bytecode = True
    os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
    warnings.simplefilter("always")
    plugins = shutil.copytree(STORED / "plugins", folder / "plugins")
    for package in plugins.iterdir():
        install(package)
    recorder, outcomes = Recorder(), {}
    for page in PARTS[part]:
        os.chdir(shutil.copytree(STORED, folder / f"page-{page.stem}"))
        for number, (title, step) in enumerate(steps(page), 1):
            outcomes[f"{page.stem} {number}: {title}"] = recorder.outcome(step)
    for name in ("fuzzyroute_pyvrp", "fuzzyroute_risk"):
        assert Path(sys.modules[name].__file__).is_relative_to(plugins), f"another {name} ran"
    lines = [f"{json.dumps(step)}: {json.dumps(outcome)}" for step, outcome in outcomes.items()]
    (folder / f"{part}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    replay(sys.argv[1], Path(sys.argv[2]).resolve())
