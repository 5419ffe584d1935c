import pandas as pd
import pytest

from gapgrad_core import InputError
from tests.io.samples import (
    IDS,
    NAMES,
    assert_figures,
    counties,
    figures,
    load_frame,
    load_with_table,
    precincts,
    saved,
    told,
)


def national():
    """The same county names in two states, with other figures in the first."""
    other = figures().assign(GEOID=[f"19{unit[2:]}" for unit in IDS], TOTPOP=7, state="Iowa")[:5]
    return pd.concat([other, figures().assign(state="Colorado")])


@pytest.mark.parametrize("dropped", [["NAME", "state"], ["GEOID"]])
def test_a_national_table_is_cut_down_to_the_state(tmp_path, dropped):
    study = load_with_table(national().drop(columns=dropped), tmp_path)
    assert_figures(study)
    assert "12 rows of table.csv that are in Colorado" in told(study)


def test_a_national_table_finds_the_state_of_units_that_have_only_names(tmp_path):
    table = saved(national().drop(columns="GEOID"), tmp_path / "table.csv")
    assert_figures(load_frame(counties()[["NAME", "geometry"]], tmp_path, table=table))


def test_the_census_bureaus_names_carry_the_state(tmp_path):
    table = national()
    table["NAME"] += " County, " + table["state"]
    assert_figures(load_with_table(table.drop(columns=["GEOID", "state"]), tmp_path))


def test_county_names_match_across_spellings(tmp_path):
    spelt = {"O'Brien": "OBRIEN", "St. Clair": "Saint Clair", "Cañon": "Canon", "Van Buren": "VanBuren"}
    table = figures().drop(columns=["GEOID", "NAME"]).assign(County=[f"{spelt.get(n, n)} County" for n in NAMES])
    assert_figures(load_with_table(table, tmp_path))


def test_three_digit_county_codes_match(tmp_path):
    table = figures().drop(columns=["GEOID", "NAME"]).assign(COUNTYFP=[int(unit[2:]) for unit in IDS])
    assert_figures(load_with_table(table, tmp_path))


@pytest.mark.parametrize("dropped", [[], ["GEOID20"], ["county", "precinct"]])
def test_precincts_are_summed_up_to_counties(tmp_path, dropped):
    study = load_with_table(precincts().drop(columns=dropped), tmp_path)
    assert_figures(study)
    assert "Combined 48 rows" in told(study)


def test_a_countys_total_row_is_not_counted_twice(tmp_path):
    rows = pd.DataFrame(precincts().drop(columns=["GEOID20", "geometry", "CD"]))
    totals = rows.groupby("county", as_index=False).sum().assign(precinct="Total")
    assert_figures(load_with_table(pd.concat([rows, totals]), tmp_path))


@pytest.mark.parametrize("dropped", [[], ["GEOID20"]])
def test_a_repeated_precinct_is_not_summed(tmp_path, dropped):
    rows = precincts().drop(columns=dropped)
    with pytest.raises(InputError, match="duplicate rows"):
        load_with_table(pd.concat([rows, rows[:1]]), tmp_path)


def test_one_row_for_each_year_is_not_summed(tmp_path):
    with pytest.raises(InputError, match="duplicate rows"):
        load_with_table(pd.concat([figures().assign(year=2016), figures().assign(year=2020)]), tmp_path)


def test_county_figures_are_not_spread_over_precincts(tmp_path):
    with pytest.raises(InputError, match="one number for each county"):
        load_frame(precincts(), tmp_path, table=saved(figures(), tmp_path / "table.csv"))


@pytest.mark.parametrize(("role", "message"), [("table", "no population.*1 unit"), ("plan", "unassigned 1 ")])
def test_a_missing_precinct_is_named_although_its_county_matches(tmp_path, role, message):
    rows = precincts().assign(COUNTYFP=lambda frame: frame["GEOID20"].str[2:5])[1:]
    with pytest.raises(InputError, match=f"{message}.*08001000000"):
        load_frame(precincts(), tmp_path, **{role: saved(rows, tmp_path / "rows.csv")})


@pytest.mark.parametrize("role", ["table", "plan"])
def test_other_precincts_of_the_same_counties_are_called_a_mismatch(tmp_path, role):
    rows = precincts().drop(columns="GEOID20").assign(precinct=[f"Box {row}" for row in range(48)], CD=[1, 2] * 24)
    with pytest.raises(InputError, match="only by their county, in 'county'"):
        load_frame(precincts(), tmp_path, **{role: saved(rows, tmp_path / "rows.csv")})


def test_rows_that_match_no_unit_are_named_with_their_people(tmp_path):
    extra = figures()[:1].assign(GEOID="08999", NAME="Absentee", TOTPOP=1234)
    study = load_with_table(pd.concat([figures(), extra]), tmp_path)
    assert any("08999" in warning and "1,234 people" in warning for warning in study.warnings)


def test_several_tables_and_a_named_key(tmp_path):
    table = figures().drop(columns="NAME").rename(columns={"GEOID": "key"})
    first = saved(table[["key", "TOTPOP"]], tmp_path / "people.csv")
    second = saved(table[["PRES20D", "PRES20R", "CD", "key"]], tmp_path / "votes.csv")
    study = load_frame(counties()[["GEOID", "geometry"]], tmp_path, table=[first, second], table_id="key")
    assert_figures(study)
    assert [source.name for source in study.sources] == ["units.geojson", "people.csv", "votes.csv"]


def test_a_column_of_row_numbers_is_not_taken_for_the_units_numbers(tmp_path):
    units = counties()[["NAME", "geometry"]].assign(id=range(1, 13))
    table = figures().drop(columns="GEOID")[::-1].assign(id=range(1, 13))
    with pytest.raises(InputError, match=r"'id'.*'NAME'.*--table-id"):
        load_frame(units, tmp_path, table=saved(table, tmp_path / "table.csv"))
    assert_figures(load_frame(units, tmp_path, table=tmp_path / "table.csv", table_id="NAME"))
