"""The manual's pages on days that vary, and the chances in the report."""

import shlex
import shutil
import subprocess
import sys

import pytest
from app_support import ROOT, manual_blocks, read

import tdvrp

pytestmark = pytest.mark.slow


@pytest.fixture
def follow(commands):
    """Run a page's commands and its program. Returns what the commands said, and the program's names."""
    shutil.copytree(ROOT / "docs/examples", "docs/examples")

    def run_page(page):
        said, lines = [], "".join(manual_blocks(page, "sh")).replace("\\\n", "").splitlines()
        for program, *arguments in map(shlex.split, lines):
            quick = ["tracking=none", "report=false"] * (program == "tdvrp")
            quick += ["generations=24"] * (program != "tdvrp-pick")
            ended = getattr(commands, program.partition("-")[2] or "run")(*arguments, *quick)
            assert ended.status == 0, ended
            said.append(ended.out)
        exec(manual_blocks(page, "python")[0], names := {})
        return said, names

    return run_page


def test_the_page_on_simulating(follow):
    (said,), names = follow("simulation.md")
    assert "On 2,000 sampled days" in said and "expected late" in said
    assert len(names["found"].on_time) == names["day"].customers


def test_the_page_on_promises(follow):
    (share, front, picked), names = follow("punctuality.md")
    assert "below the 99%" not in share and "objective.margin" not in share
    assert "which is assumed" in front and "expected_late" in picked
    assert read("out/orders/front.json")["terms"] == ["money", "expected_late"]
    assert tdvrp.simulate(names["plan"]).share_on_time >= 0.99


def test_the_page_on_waves(follow, commands):
    (said,), names = follow("waves.md")
    leaving, _, waiting = said.partition("Wait for a later wave")
    assert all(f"Shop {k}" in leaving for k in (15, 18, 21)) and "Shop 34" in waiting
    assert read("outputs/wave-1000/solution.json")["feasible"] and names["wave"].plan.feasible
    again = commands.wave(*shlex.split(manual_blocks("waves.md", "sh")[0].replace("\\\n", ""))[1:])
    assert again.status == 2 and "holds a plan already" in again.err


def test_a_job_that_samples_nothing_loads_none_of_it(tmp_path):
    code = """import sys, tdvrp
tdvrp.write_report(tdvrp.solve(tdvrp.problems.solomon_instances("R101")[0], generations=1), "report.html")
unused = ("simulation", "punctuality", "waves", "learning")
sys.exit([name for name in unused if "tdvrp." + name in sys.modules] or 0)"""
    assert subprocess.run([sys.executable, "-c", code], cwd=tmp_path).returncode == 0


def test_the_report_shows_chances_ranges_and_overtime(browser, tmp_path):
    day = tdvrp.Instance(
        coordinates=[[0, 0], [30, 0], [60, 0]],
        demands=[0, 1, 1],
        names=["Depot", "Safe", "Tight"],
        time_windows=[(0, 999), (0, 90), (0, 60)],
        fleet=[tdvrp.Vehicle(capacity=2, shift=(0, 125))],
        clock=tdvrp.Clock(480),
        variation=tdvrp.Variation(),
    )
    found = tdvrp.simulate(plan := tdvrp.evaluate(day, [[1, 2]]))
    tdvrp.write_report(plan, tmp_path / "report.html")
    page = browser.new_page(offline=True)
    page.goto((tmp_path / "report.html").as_uri())
    assert f"{found.share_on_time:.1%}" in page.inner_text("#further-figures")
    assert page.locator("#timeline .at-risk").get_attribute("data-node") == "2"
    row = page.inner_text("tr.at-risk")  # The drive takes 45.4 to 77.2 minutes on nine days of ten.
    assert "Tight" in row and f"{found.on_time[2]:.0%}" in row and "08:45 to 09:20" in row
    assert page.get_by_text(f"overtime on {found.overtime[0]:.0%} of days").count() == 1
    page.close()
