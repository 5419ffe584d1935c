"""The pages' handling of links and of odd states, without a browser."""

import re
import shutil
import time

import pytest
from streamlit.testing.v1 import AppTest

from gapgrad_core import paths
from gapgrad_core.dashboard.jobs import UNEXPECTED
from gapgrad_core.dashboard.layout import PAGES
from gapgrad_core.paths import runs_folder


def opened(name, **parameters):
    app = AppTest.from_file(str(paths.ROOT / "app.py"), default_timeout=300).switch_page(PAGES[name].file)
    app.query_params.update(parameters)
    return waited_for(app.run())


def waited_for(app):
    for _ in range(3000):
        if not app.main.get("progress"):
            break
        time.sleep(0.1)
        app.run()
    assert not app.exception
    assert UNEXPECTED not in [error.value for error in app.error]
    return app


def control(widgets, label):
    return next(widget for widget in widgets if widget.label == label)


def words(elements):
    return re.sub(r"\\(.)", r"\1", " ".join(element.value for element in elements))


@pytest.mark.parametrize(
    "parameters",
    [
        {"state": "Narnia"},
        {"plan": "mine"},
        {"seed": "-1"},
        {"objectives": "beauty"},
        {"range_tolerance": "nan"},
        {"county_surcharge": "2"},
        {"pair_choice": "any"},
        {"hold": "cut_edges=few"},
        {"spread": "7"},
    ],
)
def test_a_value_that_a_link_gets_wrong_is_named(parameters):
    ((name, value),) = parameters.items()
    assert f"The link sets '{name}' to '{value}'" in words(opened("analyse", **parameters).warning)


@pytest.mark.parametrize("moves", ["x", "500.1", "1.9", "1.2.3"])
def test_edits_that_do_not_fit_are_dropped_with_a_warning(moves):
    assert "do not fit this plan" in words(opened("edit", moves=moves).warning)


def test_settings_that_clash_get_the_reason():
    assert "Choose one of them" in words(opened("analyse", objectives="efficiency_gap,favor_democrats").error)


def test_a_state_with_one_district_is_explained():
    assert "Set “Chamber” to senate or house" in words(opened("assess", state="WY", chamber="congress").error)
    assert "state senate districts" in words(opened("assess", state="WY").markdown)


def test_terms_and_size_come_before_a_download_and_only_the_log_says_where_to_put_the_file(caplog):
    app = opened("assess", state="MD", blocks="download")
    assert re.search(r"Geojson_MD.v06.zip.*CC BY-SA 4.0.*census blocks.*100 MB", words(app.markdown), re.DOTALL)
    refusal = words(app.button[0].click().run().error)
    assert "switched off" in refusal and "save it as" not in refusal
    assert "Geojson_MD.v06.zip and save it as" in caplog.text


def test_cbc_shows_its_estimate_and_waits_to_be_asked():
    app = opened("analyse", engine="cbc", preset="paper", run="1")
    assert re.search(r"CBC.*roughly \d+ (minutes|hours)", words(app.warning))
    assert [button.label for button in app.button] == ["Analyse this plan"]


@pytest.mark.parametrize(
    "parameters",
    [
        {"objectives": "perimeter"},
        {"objectives": "population,perimeter", "scale": "raw", "method": "fw"},
        {"objectives": "population,perimeter,median_distance,cut_edges,efficiency_gap"},
        {"preset": "paper", "ensemble": "2", "rounds": "1", "independent": "1"},
        {"method": "stochastic", "growing": "1", "rounds": "2"},
        {"second_analysis": "favor_democrats", "baseline": "100", "moves": "0.0-1.1"},
    ],
)
def test_every_page_shows_every_kind_of_result(parameters):
    shown = {
        name: opened(name, state="SIM1", run="1", **parameters)
        for name in ("analyse", "what_if", "evidence", "methods", "report")
    }
    assert not any(app.error for app in shown.values())
    assert shown["analyse"].metric[0].label.startswith("Gap")
    assert shown["what_if"].slider
    assert "Draw them" in [button.label for button in shown["evidence"].button]


@pytest.mark.parametrize(
    "parameters",
    [{}, {"objectives": "population,cut_edges", "hold": "polsby_popper", "spread": "0.03", "sensitivity": "1"}],
)
def test_every_page_follows_an_assessment(parameters):
    asked = {"state": "SIM1", "effort": "quick", "question": "finding", "run": "1", **parameters}
    shown = {name: opened(name, **asked) for name in ("assess", "what_if", "evidence", "methods", "report")}
    assert not any(app.error for app in shown.values())
    headline = words(shown["assess"].header)
    # Under that rule the chains find no other result than the plan's.
    expected = "every party-blind map gives the very same result" if "hold" in parameters else "party-blind maps"
    assert expected in headline and headline in words(shown["evidence"].markdown)
    assert ("retests" in words(shown["evidence"].markdown)) == ("sensitivity" in parameters)
    assert shown["what_if"].slider


def test_a_rule_and_its_limit_reach_the_alternatives():
    app = opened("assess", state="SIM1", effort="quick")
    control(app.multiselect, "Rules that every alternative keeps").set_value(["cut_edges"]).run()
    limit = next(box for box in app.number_input if "at most" in box.label)
    assert limit.placeholder.startswith("As in this plan")
    limit.set_value(16).run()
    assert app.query_params["hold"] in ("cut_edges=16", ["cut_edges=16"])
    assert "at most 16 cut edges" in words(
        opened("assess", state="SIM1", effort="quick", hold="cut_edges=16", run="1").caption
    )


def test_the_samplers_settings_reach_the_run():
    asked = {"state": "SIM1", "effort": "quick", "run": "1"}
    app = opened("assess", **asked, county_surcharge="0.25", pair_choice="cut_edges")
    settings = app.session_state["latest run"][1].settings
    assert (settings.county_surcharge, settings.pair_choice) == (0.25, "cut_edges")


@pytest.mark.parametrize(
    ("page", "link"),
    [
        ("report", {"runs": "finished", "open": "a" * 32}),
        (
            "assess",
            {"state": "own-0", "saved": "a" * 32, "effort": "quick", "max_deviation": "0.07", "sensitivity": "1"},
        ),
    ],
)
def test_a_saved_assessment_opens_with_the_sampler_that_made_it(page, link):
    runs_folder().mkdir()
    shutil.copy(paths.ROOT / "tests" / "runs" / "version-2.gapgrad", runs_folder() / f"{'a' * 32}.gapgrad")
    app = opened(page, **link)
    assert "pattern of a partisan gerrymander" in words(app.header)
    assert control(app.number_input, "How firmly they keep counties whole").value == 0.5
    assert "Compactness alone can give this result" in words(app.caption)
    assert "not drawn with the usual settings" in words(app.caption)


def test_an_error_names_a_control_and_no_flag():
    error = words(opened("assess", state="SIM1", hold="minority_districts", run="1").error)
    assert "“Minority districts” needs a voting-age group" in error and "“Minority group”" in error
    assert "--" not in error and "_" not in error


def test_a_finished_baseline_stays_in_view_until_sensitivity_is_added():
    asked = {"state": "SIM2", "baseline": "100"}
    verdict = next(each.value for each in opened("evidence", **asked, run="1").markdown if each.value.startswith("**"))
    waiting = opened("evidence", **asked, sensitivity="1")
    assert "party" in verdict and verdict in [each.value for each in waiting.markdown]
    assert waiting.button[0].label == "Add the further evidence"


def test_a_run_from_an_earlier_version_is_shown_as_such_and_can_be_worked_out_again():
    runs_folder().mkdir()
    shutil.copy(paths.ROOT / "tests" / "runs" / "version-1.gapgrad", runs_folder() / f"{'a' * 32}.gapgrad")
    app = opened("report", runs="finished", open="a" * 32)
    assert "from an earlier version" in words(app.info)
    assert app.metric[0].label.startswith("Gap")
    assert "Work it out again" in [button.label for button in app.button]
