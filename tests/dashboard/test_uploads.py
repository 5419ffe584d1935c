"""The Upload page, and the files behind it."""

import tempfile
from dataclasses import dataclass

import pytest
from streamlit.testing.v1 import AppTest

from gapgrad_core import InputError, paths
from gapgrad_core.dashboard.own import with_election
from gapgrad_core.dashboard.text import plain
from gapgrad_core.dashboard.uploads import Uploads
from tests.io.samples import DEM, REP, assert_figures, counties, figures, shapefile_parts, square


@dataclass
class Sent:
    name: str
    data: bytes
    file_id: str = ""

    def getvalue(self):
        return self.data


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


def test_a_shapefiles_parts_are_read_together_and_nothing_stays_on_disk(tmp_path, scratch):
    parts = shapefile_parts(counties()[["GEOID", "geometry"]], tmp_path)
    units = [Sent(f"my map{suffix}", data) for suffix, data in parts.items()]
    study = Uploads(None, units, [Sent("t.csv", figures().to_csv(index=False).encode())], []).load({"plan": "CD"})
    assert_figures(study)
    assert study.arguments == ("--units", "my map.shp", "--table", "t.csv", "--plan", "CD")
    assert str(scratch) not in repr((study.name, study.repairs, study.warnings, study.sources))
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize("name", ["../../units.json", "C:\\maps\\units.json", "..", "a\0b", "é" * 400])
def test_any_file_name_stays_inside_the_private_folder(scratch, name):
    assert_figures(Uploads(None, [Sent(name, counties().to_json().encode())], [], []).load({}))
    assert list(scratch.iterdir()) == []


def test_two_data_sets_as_units_are_refused():
    with pytest.raises(InputError, match=r"must be one file.*a\.geojson and b\.geojson"):
        Uploads(None, [Sent("a.geojson", b"{}"), Sent("b.geojson", b"{}")], [], []).load({})


def page_with(frame=None):
    page = AppTest.from_file(paths.ROOT / "app.py", default_timeout=120).switch_page("pages/6_Upload.py").run()
    if frame is not None:
        page.file_uploader[0].set_value([("units.geojson", frame.to_json().encode(), "application/json")]).run()
    return page


def control(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def can_go_on(page):
    return "Go on to the analysis" in [button.label for button in page.button]


def test_a_missing_guess_is_put_right_on_the_page_and_the_study_is_that_visitors_alone():
    page = page_with(counties().rename(columns={"TOTPOP": "**folk**"}))
    assert plain("Name one with “Population”") in page.error[0].value
    assert plain("**folk**") in page.error[0].value
    assert not can_go_on(page)
    control(page.selectbox, "Population").set_value(("**folk**",)).run()
    control(page.button, "Go on to the analysis").click().run()
    (study,) = page.session_state["own studies"].values()
    assert_figures(study)
    assert "upload study" not in page_with().session_state


def test_a_repair_is_chosen_and_warned_of_before_any_analysis():
    page = page_with(counties().assign(PRES20D=[None, *DEM[1:]]))
    assert not can_go_on(page)
    control(page.selectbox, "Missing votes").set_value(("zero",)).run()
    assert plain("12,000 people") in page.warning[0].value
    assert can_go_on(page)


def test_an_islands_link_is_changed_and_changed_back():
    frame = counties()
    frame.loc[11, "geometry"] = square(4.5, 0.2, 0.5, 0.5)
    page = page_with(frame)
    control(page.text_input, "Island").set_value("08023")
    control(page.text_input, "Link it to").set_value("Henry")
    control(page.button, "Add a link").click().run()
    assert page.session_state["upload study"][1].links == ((7, 11),)
    control(page.button, "Remove your link from 08023 to Henry").click().run()
    assert page.session_state["upload study"][1].links == ((3, 11),)


def test_only_a_code_is_taken_as_a_coordinate_system():
    page = page_with(counties())
    control(page.text_input, "Coordinate system").set_value("+proj=longlat").run()
    assert "is not the code" in page.error[0].value


def test_one_partys_column_can_be_changed_alone():
    page = page_with(counties().assign(blue=7))
    control(page.selectbox, "Democratic votes").set_value(("blue",)).run()
    graph = page.session_state["upload study"][1].graph
    assert (graph.dem.tolist(), graph.rep.tolist()) == ([7] * 12, REP)


def test_a_change_of_election_is_noted_and_the_command_repeats_it():
    units = [Sent("units.json", counties().assign(GOV18D=REP, GOV18R=DEM).to_json().encode())]
    uploads = Uploads(None, units, [], [])
    study = with_election(uploads.load({"plan": "CD", "election": "president-2020"}), "governor-2018")
    assert study.graph.dem.tolist() == REP
    assert study.repairs[-1] == "Then took the votes of governor-2018 in place of those of president-2020."
    assert study.arguments == uploads.load({"plan": "CD", "election": "governor-2018"}).arguments
    assert not with_election(uploads.load({"dem": "PRES20D", "rep": "PRES20R"}), "governor-2018").arguments
