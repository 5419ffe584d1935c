"""The pages' handling of links and of odd states, without a browser."""

import re
import time

import pytest
from streamlit.testing.v1 import AppTest

from gapgrad_core import paths
from gapgrad_core.dashboard.jobs import UNEXPECTED
from gapgrad_core.dashboard.layout import PAGES


def opened(name, **parameters):
    app = AppTest.from_file(str(paths.ROOT / "app.py"), default_timeout=300).switch_page(PAGES[name].file)
    app.query_params.update(parameters)
    app.run()
    for _ in range(3000):
        if not app.main.get("progress"):
            break
        time.sleep(0.1)
        app.run()
    assert not app.exception
    assert UNEXPECTED not in [error.value for error in app.error]
    return app


def words(elements):
    return re.sub(r"\\(.)", r"\1", " ".join(element.value for element in elements))


@pytest.mark.parametrize(
    "parameters",
    [{"state": "Narnia"}, {"plan": "mine"}, {"seed": "-1"}, {"objectives": "beauty"}, {"range_tolerance": "nan"}],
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
    assert "one congressional district" in words(opened("analyse", state="WY").error)


def test_terms_come_before_a_download_and_offline_says_where_to_put_the_file():
    app = opened("analyse", state="MD")
    assert "CC BY-SA 4.0" in words(app.markdown)
    assert "Geojson_MD.v06.zip and save it as" in words(app.button[0].click().run().error)


def test_cbc_shows_its_estimate_and_waits_to_be_asked():
    app = opened("analyse", engine="cbc", preset="paper", run="1")
    assert re.search(r"CBC.*roughly \d+ (minutes|hours)", words(app.warning))
    assert [button.label for button in app.button] == ["Analyse"]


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
    assert "Run the baseline" in [button.label for button in shown["evidence"].button]
