import json
import os
import shutil
import signal
import socket
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import jsonschema
import pytest

import fuzzyroute as fr
from fuzzyroute.api.batch import cluster, running
from fuzzyroute.api.batch.job import Job, work
from fuzzyroute.api.batch.local import LocalWorkers
from fuzzyroute.api.planning import default_engine
from fuzzyroute.formats.batch.problems import Entry
from tests.api import scripted
from tests.api.clusters import local_cluster

STORED = Path(__file__).parent.parent / "formats" / "stored" / "batch-1"
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
either_output = pytest.mark.parametrize("output", ["plans", "plans.jsonl"])


def problem(time, **settings):
    """One line of JSON: a problem whose score is `time` + 1. None is no road."""
    network = {"matrix": [[0, time], [1, 0]]}
    return json.dumps({"format": 1, "network": network, "settings": settings})


def write(path, *lines):
    path = Path(path)
    path.parent.mkdir(exist_ok=True)
    path.write_text("".join(f"{line}\n" for line in lines))


def results(output):
    """The stored documents by name, none of which may be there twice."""
    path = Path(output)
    files = sorted(path.glob("*.json")) if path.is_dir() else [path]
    documents = [json.loads(line) for file in files for line in file.read_text().splitlines()]
    named = {document["batch"]["problem"]: document for document in documents}
    assert len(named) == len(documents)
    return named


def scores(output):
    return {name: r.get("score") or r["error"]["kind"] for name, r in results(output).items()}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def worked(monkeypatch):
    """Do the work in this process, which is quicker, and list the problems that were given out."""
    names = []

    class Here:
        def run(self, jobs):
            for job in jobs:
                names.append(job.entry.name)
                yield work(job)

    monkeypatch.setattr(running, "LocalWorkers", lambda count: nullcontext(Here()))
    return names


@pytest.fixture
def script(tmp_path, monkeypatch):
    """Install the scripted solver for new processes, and make problems that use it."""
    default_engine()  # made now, so that it stays without the plugin
    site = tmp_path / "site"
    site.mkdir()
    write(site / "scripted-1.dist-info" / "METADATA", "Name: scripted", "Version: 1")
    write(site / "scripted-1.dist-info" / "entry_points.txt", "[fuzzyroute]", "s = scripted")
    shutil.copy(scripted.__file__, site)
    monkeypatch.syspath_prepend(site)
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)

    def make(time, **options):
        trace = str(tmp_path / f"trace-{time}")
        solver = {"name": "scripted", "trace": trace, **options}
        # Two places would need no search. Either way round these three takes `time` + 1.
        matrix = [[0, time, 0.5], [time, 0, 0.5], [0.5, 0.5, 0]]
        return json.dumps(
            json.loads(problem(time, solver=solver)) | {"network": {"matrix": matrix}}
        )

    return make


def starts(time):
    return list(map(int, Path(f"trace-{time}").read_text().split()))


def test_a_folder_gives_a_plan_for_each_file_and_records_failures(run, worked):
    write("in/a.json", problem(4))
    write("in/a.csv", "from,to,time", "A,B,3")
    write("in/cut off.json", problem(None))
    write("in/empty.csv")
    write("in/.DS_Store", "litter")
    write("in/old/b.json", problem(1))
    result = run("batch", "in", "-o", "out/plans", code=2)
    assert scores("out/plans") == {
        "a.json": 5,
        "a.csv": 6,
        "cut off.json": "NoRouteError",
        "empty.csv": "InputError",
    }
    assert fr.read_plan("out/plans/a.csv.plan.json") == fr.solve(*fr.read_problem("in/a.csv"))
    assert results("out/plans")["cut off.json"]["error"]["proven"] is True
    assert result.stdout.startswith("4 problems: 2 solved, 1 with no route, 1 failed.")
    assert f"Error: {Path('in/empty.csv')} is empty." in result.stderr
    schema = json.loads(run("schema", "plan").stdout)
    jsonschema.validate(results("out/plans")["a.csv"], schema)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_lines_as_people_save_them(run, worked, encoding):
    text = f'{problem(1)}\r\n\r\n{{"format": \r\n  \r\n{problem(2)}'
    Path("in.jsonl").write_bytes(text.encode(encoding))
    result = run("batch", "in.jsonl", "-o", "out", code=2)
    assert scores("out") == {"in.jsonl#1": 2, "in.jsonl#3": "InputError", "in.jsonl#5": 3}
    assert "in.jsonl, line 3, column 11: this is not valid JSON" in result.stderr


def test_a_line_of_stray_bytes_loses_only_itself(run, worked):
    Path("in.jsonl").write_bytes(b"\x81\x00\xff{\n" + problem(1).encode())
    run("batch", "in.jsonl", "-o", "out", code=2)
    assert scores("out") == {"in.jsonl#1": "InputError", "in.jsonl#2": 2}


def test_flags_go_over_the_file_and_that_over_each_problem(run, worked):
    write("in.jsonl", problem(1, seed=1, on_time=0.6, ranking="mean-of-maxima"))
    write("settings.toml", "seed = 2", "On-Time = 0.9")
    run("batch", "in.jsonl", "-o", "out", "--config", "settings.toml", "--seed", 3)
    config = results("out")["in.jsonl#1"]["config"]
    assert (config["seed"], config["on_time"], config["ranking"]) == (3, 0.9, "mean-of-maxima")


@either_output
def test_resuming_does_only_what_changed_or_failed(run, worked, output):
    write("in.jsonl", problem(1), problem(2), problem(None), problem(4))
    run("batch", "in.jsonl", "-o", output, code=3)
    worked.clear()
    run("batch", "in.jsonl", "-o", output, code=3)
    assert worked == ["in.jsonl#3"]
    write("in.jsonl", problem(1), problem(None), problem(7))
    worked.clear()
    result = run("batch", "in.jsonl", "-o", output, code=3)
    assert worked == ["in.jsonl#2", "in.jsonl#3"]
    assert scores(output) == {"in.jsonl#1": 2, "in.jsonl#2": "NoRouteError", "in.jsonl#3": 8}
    assert "1 of them from an earlier run" in result.stdout


@either_output
def test_changed_settings_leave_no_plan_of_the_old_ones(run, worked, output):
    write("in/a.json", problem(1))
    for seed in (1, 1, 2):
        write("settings.toml", f"seed = {seed}", "time_limit = 9")
        run("batch", "in", "-o", output, "--config", "settings.toml")
    run("batch", "in", "-o", output, "--seed", 2, "--time-limit", 9)
    assert (len(worked), results(output)["a.json"]["config"]["seed"]) == (2, 2)

    def interrupt(tally):
        raise KeyboardInterrupt

    assert running.run_batch(Path("in"), Path(output), {}, progress=interrupt).interrupted
    assert results(output) == {}


def test_a_kept_plan_that_leaves_stops_out_still_decides_the_exit_code(run, worked):
    late = json.loads(problem(9)) | {"stops": [0, {"place": 1, "window": [0, 1]}]}
    write("in.jsonl", json.dumps(late))
    for _ in range(2):
        assert "1 with stops left out" in run("batch", "in.jsonl", "-o", "out", code=3).stdout
    assert len(worked) == 1


@posix
@either_output
@pytest.mark.parametrize("stale", [False, True])
def test_a_second_batch_on_one_output_is_refused_meanwhile(run, worked, output, stale):
    write("in.jsonl", problem(1), problem(2))
    if stale:
        run("batch", "in.jsonl", "-o", output, "--seed", 7)

    def second_batch(tally):
        with pytest.raises(fr.InputError, match=f"Another batch is writing to {output}"):
            running.run_batch(Path("in.jsonl"), Path(output), {"seed": 9})

    running.run_batch(Path("in.jsonl"), Path(output), {}, progress=second_batch)
    assert scores(output) == {"in.jsonl#1": 2, "in.jsonl#2": 3}
    assert "2 of them from an earlier run" in run("batch", "in.jsonl", "-o", output).output


def test_plans_of_another_batch_are_kept_and_named(run, worked):
    write("monday/a.json", problem(1))
    write("tuesday/b.json", problem(2))
    run("batch", "monday", "-o", "out")
    assert "not in this batch: a.json" in run("batch", "tuesday", "-o", "out").stderr
    assert scores("out") == {"a.json": 2, "b.json": 3}


@pytest.mark.parametrize(("cut", "redone"), [(0, 2), (5, 2), (200, 2), (-200, 1), (-1, 0)])
def test_a_torn_line_is_done_again_even_among_the_inputs(run, worked, cut, redone):
    write("in/a.json", problem(1))
    write("in/b.json", problem(2))
    output = Path("in/plans.jsonl")
    run("batch", "in", "-o", output)
    output.write_bytes(output.read_bytes()[:cut])
    write("in/c.json", problem(3))
    run("batch", "in", "-o", output)
    assert (scores(output), len(worked)) == ({"a.json": 2, "b.json": 3, "c.json": 4}, 3 + redone)
    assert run("batch", "in", "-o", "in/again").stdout.startswith("3 problems")


def test_a_torn_file_is_done_again(run, worked):
    write("in/a.json", problem(1))
    write("out/a.json.plan.json", '{"batch": {"prob')
    run("batch", "in", "-o", "out")
    assert scores("out") == {"a.json": 2}


@either_output
def test_stored_results_still_resume(run, worked, output):
    shutil.copytree(STORED, "stored")
    run("batch", "stored/problems.jsonl", "-o", f"stored/{output}", "--seed", 1, code=3)
    assert worked == ["problems.jsonl#2"]
    assert scores(f"stored/{output}") == {"problems.jsonl#1": 5, "problems.jsonl#2": "NoRouteError"}


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("in -o in", "is the input"),
        ("in/a.jsonl -o in/../in/a.jsonl", "is the input"),
        ("in -o in/a.jsonl", "no result of a batch"),
        ("in -o whole.json", "is a file"),
        ("in -o later.jsonl", "result format 2"),
        ("whole.json -o out", "neither a folder nor JSON Lines"),
        ("missing -o out", "Cannot read missing"),
        ("blank.jsonl -o out", "no problems"),
        ("in -o out --solver gaa", 'Did you mean "ga"'),
        ("in -o out --workers 0", "1 or more"),
    ],
)
def test_refusals_touch_nothing(run, worked, arguments, words):
    write("in/a.jsonl", problem(1))
    write("in/b.json", problem(1))
    write("whole.json", json.dumps(json.loads(problem(1)), indent=1))
    write("later.jsonl", '{"batch": {"problem": "b.json"}, "format": 2}')
    write("blank.jsonl", " ")

    def contents():
        return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}

    before = contents()
    assert words in run("batch", *arguments.split(), code=2).stderr
    assert contents() == before


@posix
def test_an_input_is_not_overwritten_through_a_link(run, worked):
    write("out/a.json.plan.json", problem(1))
    write("in/a.json", problem(2))
    Path("in/b.json").symlink_to("../out/a.json.plan.json")
    assert "overwrite the input" in run("batch", "in", "-o", "out", code=2).stderr


def assert_takes_few_at_a_time(workers, most):
    """The labels name no file, so the workers have only the bytes."""
    jobs = [Job(Entry(str(n), "nowhere", "json", problem(n).encode()), {}) for n in range(9)]
    left = iter(jobs)
    with workers:
        coming = workers.run(left)
        assert next(coming).verdict == "solved"
        assert len(list(left)) == len(jobs) - most
        assert len(list(coming)) == most - 1


def test_local_workers_take_one_problem_each():
    assert_takes_few_at_a_time(LocalWorkers(2), 2)


@posix
def test_a_killed_local_worker_loses_nothing_and_a_deadly_problem_only_itself(run, script):
    write("in.jsonl", script(1), script(2, deaths=1), script(3, deaths=99), script(4))
    result = run("batch", "in.jsonl", "-o", "out.jsonl", "--workers", 2, code=2)
    in_order = [score for _, score in sorted(scores("out.jsonl").items())]
    assert in_order == [2, 3, "FuzzyRouteError", 5]
    assert [len(starts(time)) for time in (1, 2, 3, 4)] == [1, 2, 3, 1]
    assert "line 3: 3 workers died" in result.stderr


@posix
def test_a_killed_dask_worker_loses_nothing_and_doubles_nothing(run, script):
    write("in.jsonl", *(script(time, deaths=int(time == 6)) for time in range(1, 13)))
    with local_cluster(2) as dask:
        assert_takes_few_at_a_time(cluster.ClusterWorkers(dask.scheduler_address), 4)
        run("batch", "in.jsonl", "-o", "out.jsonl", "--scheduler", dask.scheduler_address)
    assert scores("out.jsonl") == {f"in.jsonl#{time}": time + 1 for time in range(1, 13)}
    killed, heir = starts(6)
    assert len({killed, heir, os.getpid()}) == 3


def test_a_cluster_that_fails_on_another_python_names_both_versions(run, monkeypatch):
    write("in.jsonl", problem(1))
    ours = f"{sys.version_info.major}.{sys.version_info.minor}"
    with local_cluster(1) as dask, dask.get_client() as client:
        # The worker lacks the package, and the command takes itself for another Python.
        client.run(exec, "import sys; sys.modules['fuzzyroute.api.batch.job'] = None")
        version = SimpleNamespace(major=3, minor=99)
        monkeypatch.setattr(cluster, "sys", SimpleNamespace(version_info=version))
        result = run(
            "batch", "in.jsonl", "-o", "out", "--scheduler", dask.scheduler_address, code=2
        )
    told = " ".join(result.stderr.split())
    assert "ModuleNotFoundError" in told
    assert f"The cluster runs Python {ours}, and this command runs Python 3.99" in told


@posix
def test_a_terminal_shows_progress_and_ctrl_c_keeps_what_is_done(script, tmp_path):
    write("hold")
    write("in.jsonl", script(1), script(2, hold=str(tmp_path / "hold")), script(3))
    command = [sys.executable, "-m", "fuzzyroute", "batch", "in.jsonl", "-o", "out", "--workers=1"]
    screen, terminal = os.openpty()
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
        start_new_session=True,
        # A background job ignores Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        try:
            shown = b""
            while b"1/3" not in shown or not Path("trace-2").exists():
                shown += os.read(screen, 4096)
            os.killpg(process.pid, signal.SIGINT)
            summary = process.communicate(timeout=60)[0].decode()
        finally:
            process.kill()
            Path("hold").unlink()
    os.close(screen)
    assert (process.returncode, scores("out")) == (130, {"in.jsonl#1": 2})
    assert summary.startswith("3 problems: 1 solved, 2 not done.")
    with pytest.raises(ProcessLookupError):
        os.kill(starts(2)[0], 0)


def test_an_unreachable_scheduler_is_named(run, monkeypatch):
    write("in.jsonl", problem(1))
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        result = run("batch", "in.jsonl", "-o", "out", "--scheduler", address, code=2)
    assert f"Cannot reach a Dask scheduler at {address}" in result.stderr


def test_without_dask_the_install_command_is_given(run, monkeypatch):
    write("in.jsonl", problem(1))
    monkeypatch.setitem(sys.modules, "distributed", None)
    result = run("batch", "in.jsonl", "-o", "out", "--scheduler", "unused", code=2)
    assert 'pip install ".[dask]"' in result.stderr
