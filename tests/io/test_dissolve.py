import pytest

from gapgrad_core import InputError, score
from tests.io.samples import IDS, NAMES, PEOPLE, assert_figures, counties, load_frame, precincts


def test_precincts_know_their_counties(tmp_path):
    study = load_frame(precincts(), tmp_path)
    assert study.level == "precinct"
    assert study.graph.county.tolist() == [unit // 4 for unit in range(48)]


def test_dissolved_precincts_are_the_counties(tmp_path):
    merged = load_frame(precincts(), tmp_path, level="county", plan="CD")
    direct = load_frame(counties(), tmp_path, plan="CD")
    assert_figures(merged)
    assert (list(merged.graph.ids), list(merged.graph.names)) == (IDS, NAMES)
    assert (merged.level, merged.graph.county, merged.warnings) == ("county", None, ())
    assert score(merged).values == pytest.approx(score(direct).values, rel=1e-4)


def test_a_split_county_becomes_one_unit_for_each_piece(tmp_path):
    frame = precincts()
    frame.loc[5, "CD"] = 2
    whole, merged = (load_frame(frame, tmp_path, plan="CD", level=level) for level in (None, "county"))
    assert merged.graph.ids[:3] == ("08001", "08003 in district 1", "08003 in district 2")
    assert merged.graph.population[1:3].tolist() == [PEOPLE[1] * 3 / 4, PEOPLE[1] / 4]
    assert "splits 1 county: Black Hawk" in merged.warnings[0]
    for objective in ("population", "perimeter", "efficiency_gap", "county_splits"):
        assert score(merged).values[objective] == pytest.approx(score(whole).values[objective])


def test_pieces_that_meet_at_a_corner_stay_apart(tmp_path):
    frame = precincts()
    frame.loc[[5, 6], "CD"] = 2
    assert load_frame(frame, tmp_path, plan="CD", level="county").graph.size == 15


def test_a_level_that_the_units_cannot_give(tmp_path):
    with pytest.raises(InputError, match="--county"):
        load_frame(precincts().drop(columns=["GEOID20", "county"]), tmp_path, level="county")
    with pytest.raises(InputError, match="counties, not precincts"):
        load_frame(counties(), tmp_path, level="precinct")


def test_a_county_column_outranks_ids_that_only_look_like_the_census_bureaus(tmp_path):
    study = load_frame(precincts().assign(GEOID20=range(10001, 10049)), tmp_path)
    assert (study.level, study.graph.county_count) == ("precinct", 12)


def test_census_ids_of_several_lengths_give_the_counties(tmp_path):
    frame = precincts().drop(columns="county")
    frame.loc[0, "GEOID20"] += "-b"
    assert_figures(load_frame(frame, tmp_path, level="county"))
