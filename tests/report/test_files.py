"""Pictures as files."""

import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread
from typer.testing import CliRunner

import fuzzyroute as fr
from fuzzyroute.cli import app
from tests.report.plans import AWKWARD, oddly_named, two_vans


def svg_texts(path):
    return [text.text for text in ElementTree.parse(path).iterfind(".//{*}text")]


@pytest.mark.parametrize("case", AWKWARD)
def test_an_awkward_plan_is_drawn_in_silence(case, tmp_path, capsys, caplog):
    plan, town = AWKWARD[case]()
    caplog.clear()
    fr.write_plan(plan, tmp_path / "plan.html", town)
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert page.count('<section class="route"') == len(plan.routes)
    assert page.count("<dt>Unserved</dt>") == len(plan.unserved)
    assert page.count('<tr class="late">') == len(plan.violations)
    assert (capsys.readouterr(), caplog.records) == (("", ""), [])


def test_names_stay_text_in_svg(tmp_path):
    plan, town = oddly_named()
    fr.write_plan(plan, tmp_path / "plan.svg", town)
    names = {"東京駅 🚚", r"$5 \frac{ or $6", "(3, 'a')", "bell   nul "}
    assert names <= set(svg_texts(tmp_path / "plan.svg"))


def test_a_saved_plan_gives_the_same_picture_in_any_thread(tmp_path):
    plan, town = two_vans()
    fr.write_plan(plan, tmp_path / "plan.json")
    settings = dict.copy(matplotlib.rcParams)
    plans = {tmp_path / "new.png": plan, tmp_path / "old.PNG": fr.read_plan(tmp_path / "plan.json")}
    with ThreadPoolExecutor() as pool:
        list(pool.map(fr.write_plan, plans.values(), plans, [town] * 2))
    new, old = (imread(io.BytesIO(path.read_bytes())) for path in plans)
    assert np.array_equal(new, old)
    assert 0.01 < (new[..., :3] < 0.9).any(axis=-1).mean() < 0.5
    assert dict.copy(matplotlib.rcParams) == settings


def test_the_command_writes_pictures(examples, tmp_path):
    route = "Bakery,Station,Market,Bridge,Harbour,Hotel,Hospital,Farm,School,Mill,Bakery"
    arguments = [str(examples / "bakery.csv"), "--route", route, "-o", str(tmp_path / "plan.svg")]
    assert CliRunner().invoke(app, ["evaluate", *arguments]).exit_code == 0
    texts = svg_texts(tmp_path / "plan.svg")
    assert {"Harbour", "Total time", "done by 103 (credibility 0.9)"} <= set(texts)
    assert "Convergence" not in texts


def test_a_missing_extra_is_reported_before_the_search(examples, tmp_path, monkeypatch):
    for name in [name for name in sys.modules if name.startswith("fuzzyroute.report")]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "jinja2", None)
    monkeypatch.setattr(fr, "solve", lambda *_, **__: pytest.fail("the search began"))
    arguments = ["solve", str(examples / "bakery.csv"), "-o", str(tmp_path / "plan.html")]
    result = CliRunner().invoke(app, arguments)
    assert result.exit_code == 2
    assert 'pip install ".[pictures]"' in " ".join(result.output.split())


def test_matplotlib_is_loaded_only_for_pictures_and_pyplot_never():
    code = """if True:
        import sys, fuzzyroute.cli
        print("matplotlib" in sys.modules)
        import fuzzyroute.report.page
        print("matplotlib.pyplot" in sys.modules)"""
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"False", b"False"]


@pytest.mark.parametrize("target", [3, None])
def test_a_plan_is_written_only_to_a_file(target):
    with pytest.raises(fr.InputError, match="a path or an open file"):
        fr.write_plan(two_vans()[0], target)
