"""The page as Chromium shows it."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

import fuzzyroute as fr
from tests.report.plans import ODD_NAMES, every_rule, many_vans, oddly_named, two_vans

CHROMIUM = shutil.which("chromium")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="chromium is not on PATH")

#: Shows each page in a frame of a given width, and writes down what it finds there.
PROBE = """<!DOCTYPE html><meta charset="utf-8"><body>%s<pre></pre><script>
function inspect(frame) {
  const page = frame.contentDocument, all = query => [...page.querySelectorAll(query)];
  const shown = all("svg text").filter(text => text.getBoundingClientRect().width > 0);
  const cut = text => {
    const box = text.getBoundingClientRect(), svg = text.closest("svg").getBoundingClientRect();
    return box.left < svg.left - 1 || box.right > svg.right + 1
      || box.top < svg.top - 1 || box.bottom > svg.bottom + 1;
  };
  const visible = query => all(query).filter(each => each.getBoundingClientRect().width > 0);
  const facts = {
    title: page.title,
    headings: all("h2").map(heading => heading.textContent),
    cells: all("td").map(cell => cell.textContent),
    labels: shown.map(text => text.textContent),
    cut: shown.filter(cut).map(text => text.textContent),
    smallest: Math.min(...shown.map(
      text => parseFloat(text.style.fontSize) * text.ownerSVGElement.getScreenCTM().a)),
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    foreign: all("script, img, link, iframe, object, [src], a:not([href^='#'])").length,
    ids: all("[id]").map(element => element.id),
  };
  frame.contentWindow.location.hash = "route-2";
  facts.chosen = visible("h1, h2").map(heading => heading.textContent);
  facts.maps = visible("svg").length;
  return facts;
}
onload = () => document.querySelector("pre").textContent = JSON.stringify(Object.fromEntries(
  [...document.querySelectorAll("iframe")].map(frame => [frame.name, inspect(frame)])));
</script>"""
WIDTHS = (360, 1200)
PLANS = {"names": oddly_named, "vans": two_vans, "rules": every_rule, "many": many_vans}


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    folder, frames = tmp_path_factory.mktemp("pages"), ""
    for name, (plan, town) in ((name, make()) for name, make in PLANS.items()):
        fr.write_plan(plan, folder / f"{name}.html", town)
        for width in WIDTHS:
            frames += f'<iframe name="{name} {width}" width="{width}" src="{name}.html"></iframe>'
    (folder / "probe.html").write_text(PROBE % frames, encoding="utf-8")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    command = [
        *(CHROMIUM, "--headless", "--disable-gpu", "--disable-quic", "--no-first-run"),
        *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
        "--allow-file-access-from-files",
        *(["--no-sandbox"] if is_root else []),
        *(f"--user-data-dir={folder / 'profile'}", "--dump-dom", (folder / "probe.html").as_uri()),
    ]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=90).stdout.decode()
    return json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dom, re.DOTALL)[1]))


@pytest.mark.parametrize("width", WIDTHS)
def test_the_page_has_every_part(seen, width):
    page = seen[f"vans {width}"]
    assert page["title"] == "Every stop is served, but 1 rule is broken"
    assert page["headings"] == [
        *("At risk of being late", "Vehicles", "Map", "Timeline"),
        *("Route 1, Early", "Route 2, Late", "Method"),
    ]
    assert page["labels"].count("X") == 1  # the wide picture or the narrow one
    assert {"Y (late)", "done by 09:46 (credibility 0.9)"} <= set(page["labels"])
    assert "08:20-08:30, by 08:50 at worst" in page["cells"]


@pytest.mark.parametrize("width", WIDTHS)
def test_a_chosen_vehicle_is_shown_alone_with_its_own_map(seen, width):
    page = seen[f"rules {width}"]
    assert (page["chosen"], page["maps"]) == (["Route 2, Red"], 1)


def test_names_are_text_and_never_markup(seen):
    page = seen["names 1200"]
    assert page["title"] == "Every stop is served"
    assert {str(name) for name in ODD_NAMES if str(name).isprintable()} <= set(page["cells"])
    assert {"東京駅 🚚", r"$5 \frac{ or $6"} <= set(page["labels"])


@pytest.mark.parametrize("width", WIDTHS)
@pytest.mark.parametrize("name", PLANS)
def test_the_page_stands_alone_and_can_be_read(seen, name, width):
    page = seen[f"{name} {width}"]
    assert (page["foreign"], page["overflow"], page["cut"]) == (0, 0, [])
    assert page["smallest"] >= 7.5  # a step of two digits in its circle
    assert len(set(page["ids"])) == len(page["ids"])
