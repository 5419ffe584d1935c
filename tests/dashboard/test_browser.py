"""The paths of an analyst, a lawyer and a student through the real dashboard, in Chromium."""

import io
import json
import os
import re

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from gapgrad_core import open_run
from gapgrad_core.dashboard.layout import PAGES
from gapgrad_core.runs.verify import verify_run
from tests.browser import CHROMIUM, Visitor, chromium, dashboard
from tests.io.samples import counties, shapefile_parts, zipped

pytestmark = pytest.mark.xdist_group("browser")

HOSTILE = "<img src=x onerror=alert(1)>"
TEMPLATES = "${alert(2)} `{{7*7}}` ![](http://example.invalid/a.png)"
QUICK_IOWA = "state=IA&plan=enacted-2022&effort=quick"


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not installed")
    with chromium() as opened:
        yield opened


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("dashboard")


@pytest.fixture(scope="module")
def address(browser, folder):
    with dashboard(folder) as served:
        yield served


@pytest.fixture
def visit(browser, address, folder):
    """Makes visitors, and afterwards checks that none met a failure, a dialog or the outside world."""
    visitors = []

    def arrive(path, at=address):
        visitors.append(Visitor(browser, at))
        visitors[-1].open(path)
        return visitors[-1]

    yield arrive
    seen = [(each.strays, each.dialogs, each.main.get_by_test_id("stException").count()) for each in visitors]
    for each in visitors:
        each.context.close()
    assert seen == [([], [], 0)] * len(visitors)
    assert "failed" not in (folder / "server.log").read_text()


def test_an_analyst_goes_from_the_first_page_to_a_result_and_explores_it(visit):
    analyst = visit("")
    analyst.press("Analyse Iowa's enacted plan")
    analyst.go("Explore the state")
    expect(analyst.map().locator("path.leaflet-interactive")).to_have_count(99)
    analyst.go("Analyse a plan")
    assert "A real map beats this plan on all three objectives" in analyst.verdict()
    for number in (0, 1):
        expect(analyst.map(number).locator("path.leaflet-interactive")).to_have_count(99)
    expect(analyst.map(1).get_by_text("Moved")).to_be_visible()
    assert len(json.loads(analyst.download("GeoJSON"))["features"]) == 4

    shown = analyst.main.locator(".st-key-clicked .gapgrad-table")
    before = shown.inner_text()
    point = analyst.main.locator("[class*=st-key-tradeoffs] .scatterlayer .point").first
    point.scroll_into_view_if_needed()
    point.hover(force=True)
    point.click(force=True)
    expect(shown).not_to_have_text(before, use_inner_text=True)

    analyst.go("What if")
    gap = analyst.main.get_by_test_id("stMetricValue")
    before = gap.inner_text()
    analyst.main.get_by_role("slider").first.press("End")
    expect(gap).not_to_have_text(before)
    analyst.settle()
    assert (
        visit(analyst.page.url.split("/", 3)[3]).main.get_by_test_id("stMetricValue").inner_text() == gap.inner_text()
    )

    analyst.go("Compare plans")
    analyst.see(re.compile("16% less population deviation.*372% more efficiency gap"))
    analyst.choose("State", "West Virginia")
    analyst.see("Total perimeter")
    expect(analyst.map().locator("path.leaflet-interactive")).to_have_count(55)


def test_a_plan_is_edited_by_clicking_and_the_edit_can_be_undone(visit):
    editor = visit(f"Edit?{QUICK_IOWA}")
    editor.main.locator("path.unit", has_text="Story:").click()
    editor.see("District 4 (2 pieces) is not contiguous")
    editor.see("896,121")  # District 1's 797,584 people, and Story County's 98,537.
    editor.press("Undo")
    editor.see("Every district is in one piece")
    editor.main.locator("path.unit", has_text="Marshall:").click()
    editor.see("837,689")
    editor.press("Analyse this plan")
    assert "40,097 people" in editor.verdict()


def test_a_lawyer_uploads_a_shapefile_and_leaves_with_a_report_and_a_run(visit, tmp_path, browser, folder):
    units = counties()
    units["NAME"] = [HOSTILE, TEMPLATES, *units["NAME"][2:]]
    units["CD"] = units["CD"].map({min(units["CD"]): HOSTILE, max(units["CD"]): TEMPLATES})
    parts = shapefile_parts(units, tmp_path)
    archive = zipped(tmp_path / "secret.zip", {f"units{suffix}": data for suffix, data in parts.items()})
    lawyer = visit("Upload")
    lawyer.main.locator("input[type=file]").first.set_input_files(archive)
    lawyer.see("How your files were read")
    lawyer.settle()
    lawyer.choose("Plan column", "CD")
    lawyer.press("Go on to the analysis")
    lawyer.press("Analyse")
    assert "exact" in lawyer.verdict()
    lawyer.map().locator("path.leaflet-interactive").first.hover()
    expect(lawyer.map().locator(".leaflet-tooltip")).to_contain_text(f"{HOSTILE}: ")
    expect(lawyer.map().locator(".legend")).to_contain_text(TEMPLATES)
    assert lawyer.main.locator("img").count() == lawyer.map().locator("img").count() == 0
    link = lawyer.page.url.split("/", 3)[3]
    lawyer.go("Edit the plan")
    expect(lawyer.main.locator("path.unit").first).to_contain_text(HOSTILE)
    assert lawyer.main.locator("img").count() == 0

    lawyer.go("Report and runs")
    lawyer.main.get_by_label("Title").fill("Expert report on the plan")
    lawyer.press("Write the report")
    assert (
        "Expert report on the plan"
        in PdfReader(io.BytesIO(lawyer.download("Download the PDF"))).pages[0].extract_text()
    )
    run = lawyer.download("Download the run")
    assert verify_run(run).passed
    assert open_run(run).study.graph.names[0] == HOSTILE

    stranger = visit("Analyse?state=own-1")
    stranger.see("private")
    stranger.open("Report?runs=finished")
    assert "secret" not in stranger.main.inner_text()

    stranger.tab("Open a saved run")
    stranger.main.locator("input[type=file]").set_input_files(
        {"name": "a.gapgrad", "mimeType": "application/zip", "buffer": run}
    )
    stranger.press("Open this run")
    answer = stranger.verdict()
    with dashboard(folder) as restarted:
        returning = visit(link, at=restarted)
        assert returning.verdict() == answer


def test_a_student_takes_the_lesson(visit):
    student = visit("")
    student.main.get_by_role("link", name="Take the short lesson").click()
    student.see("Drawn for Republicans")
    student.see("R wasted")
    student.press("Next: Trade-offs")
    student.press("Next: Guess the weights")
    assert student.main.get_by_test_id("stMetricValue").inner_text() != "0"
    student.main.get_by_text("Watch the computer work it out").click()
    student.main.get_by_role("slider", name="Step").press("End")
    student.see("The gap is zero, but the weights need not be the secret ones")
    student.press("Next: Weights and motives")
    student.see("A weight describes a map, not a motive")


def test_one_visitor_cancelling_does_not_stop_another(visit):
    first, second = (visit("Analyse?state=IA&effort=thorough&seed=9&run=1") for _ in range(2))
    first.press("Cancel")
    first.see("The analysis was cancelled")
    second.see("So far")
    second.press("Cancel")
    second.see("The analysis was cancelled")


def test_every_page_opens_directly_with_nothing_to_show(visit):
    visitor = visit("")
    for page in list(PAGES.values())[1:]:
        visitor.open(re.sub(r"pages/\d+_|\.py", "", page.file) + "?state=SIM2")
        expect(visitor.main.locator("h1")).to_have_text(page.label)
        assert visitor.main.get_by_test_id("stAlertContentError").count() == 0
