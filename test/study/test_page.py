"""A sweep's statistics, its page in a real browser, and names that must stay text."""

import html
import json
import re
import shutil
import subprocess

import pytest
from helpers import command
from studies import SHORT, lay_out, runs

from aoi_dmpc_ros.study.intervals import mean_of, share_of

NAMES = ["=1+1;@A1.csv", "<!--<script><img src=x onerror=alert(1)>$data.csv"]

DRIVE = """
const one = (query) => document.querySelector(query), all = (query) => [...document.querySelectorAll(query)];
const times = () => all("#worst .charts > svg:last-child .x").map((tick) => Number(tick.textContent));
const seen = { whole: times(), names: all("option").map((option) => option.text) };
const plot = one("#worst svg"), box = plot.getBoundingClientRect();
for (const [type, share] of [["pointerdown", 0.4], ["pointermove", 0.5], ["pointerup", 0.6]]) {
  plot.dispatchEvent(new PointerEvent(type, { clientX: box.left + share * box.width }));
}
seen.zoomed = times();
one("button").click();
seen.reset = times();
one("select").value = 1;
one("select").dispatchEvent(new Event("change"));
seen.which = one("#which").textContent;
seen.curves = all(".curve").filter((curve) => curve.getTotalLength() > 100).length;
seen.marks = all("#trade-off circle").length;
seen.images = all("img").length;
document.title = JSON.stringify(seen);
"""


def test_the_interval_of_students_sleep_data():
    gains = [1.2, 2.4, 1.3, 1.3, 0.0, 1.0, 1.8, 0.8, 4.6, 1.4]
    assert mean_of(gains) == pytest.approx((1.58, 0.7001142, 2.4598858))
    assert mean_of([3.0]) == (3.0, None, None) and mean_of([]) is None


def test_exact_intervals_of_a_share():
    assert share_of(0, 20) == pytest.approx((0.0, 0.0, 1 - 0.025 ** (1 / 20)))
    assert share_of(20, 20) == pytest.approx((1.0, 0.025 ** (1 / 20), 1.0))
    assert share_of(5, 10) == pytest.approx((0.5, 0.187086, 0.812914), abs=1e-6)


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = lay_out(tmp_path_factory.mktemp("report"))
    shutil.copy(folder / "radio.csv", folder / NAMES[0])
    (folder / NAMES[1]).write_text("received\n" + "1\n0\n0\n" * 50)
    vary = f"network.link.log={json.dumps(NAMES)[1:-1]}"
    result = command(folder, "sweep", *SHORT, "--vary", vary, "--seeds", 3, "--out", "out")
    assert result.returncode == 0, result.stderr
    return folder / "out"


def test_a_spreadsheet_finds_no_formula(out):
    assert {row["network.link.log"] for row in runs(out)} == {f"'{NAMES[0]}", NAMES[1]}
    assert f'"\'{NAMES[0]}"' in (out / "runs.csv").read_text("utf-8")


def test_the_table_has_the_paired_difference(out):
    gaps = [float(row["mean_gap"]) for row in runs(out)]
    change = mean_of([second - first for first, second in zip(gaps[:3], gaps[3:], strict=True)])
    cells = f"<td>{change.value:+.3f} ± {change.high - change.value:.3f}</td>"
    assert cells in (out / "report.html").read_text("utf-8")


def test_the_page_names_no_other_file_or_folder(out):
    page = (out / "report.html").read_text("utf-8")
    assert not re.search(r"<(img|link|iframe)|<script[^>]* src=|url\(|@import", page)
    assert str(out.parent) not in page and page.count("<script") == 2


def in_browser(path):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if browser is None:
        pytest.skip("there is no Chromium")
    options = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
    options += [
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={path.parent / 'profile'}",
    ]
    return subprocess.run(
        [browser, *options, "--dump-dom", path.as_uri()],
        capture_output=True,
        timeout=90,
        check=True,
    ).stdout.decode()


def test_the_page_draws_under_its_own_policy(out):
    assert in_browser(out / "report.html").count('<path class="curve"') == 5 * 4


def test_the_page_zooms_and_shows_names_as_text(out):
    page = re.sub("<meta http-equiv.*", "", (out / "report.html").read_text("utf-8"))
    (out / "driven.html").write_text(f"{page}<script>{DRIVE}</script>", "utf-8")
    seen = json.loads(
        html.unescape(re.search("<title>(.*)</title>", in_browser(out / "driven.html"))[1])
    )
    assert seen["names"] == [f"#1 {NAMES[0]}", f"#2 {NAMES[1]}"] and seen["images"] == 0
    assert seen["whole"][0] == 0 and seen["reset"] == seen["whole"]
    assert 1.0 < seen["zoomed"][0] < seen["zoomed"][-1] < 1.8
    assert "variants/2/" in seen["which"]
    assert (seen["marks"], seen["curves"]) == (2 * 2, 2 * 4 + 3 * 3)
