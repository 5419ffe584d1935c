import csv
import io
import json

import pytest

from gapgrad_core import load
from gapgrad_core.io.export import plan_csv, plan_geojson
from tests.io.samples import PEOPLE, counties, labels, load_frame, precincts, saved

FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "'=x", '=HYPERLINK("a,b")', "<b>x</b>", "a\nb", "é", "x;y", "k", "l"]


def test_text_that_looks_like_a_formula_is_exported_as_text_and_loads_back(tmp_path):
    frame = counties().assign(GEOID=FORMULAS, NAME=FORMULAS[::-1], CD=["=A", "=A", "@B", "@B"] * 3)
    study = load_frame(frame, tmp_path, plan="CD")
    text = plan_csv(study, study.plan)
    assert not any(cell.startswith(tuple("=+-@")) for row in csv.reader(io.StringIO(text)) for cell in row)
    assert labels(load_frame(frame, tmp_path, plan=saved(text, tmp_path / "plan.csv"))) == labels(study)


@pytest.mark.parametrize("export", [plan_csv, plan_geojson])
@pytest.mark.parametrize(("state", "plan"), [("IA", "rejected-2021"), ("SIM2", "planted")])
def test_an_exported_plan_loads_back(tmp_path, export, state, plan):
    study = load(state, plan=plan)
    assert labels(load(state, plan=saved(export(study, study.plan), tmp_path / "plan.txt"))) == labels(study)


def test_units_without_ids_load_back_by_row_number(tmp_path):
    frame = counties().drop(columns=["GEOID", "NAME"])
    study = load_frame(frame, tmp_path, plan="CD")
    assert labels(load_frame(frame, tmp_path, plan=saved(plan_csv(study, study.plan), tmp_path / "p.csv"))) == labels(
        study
    )


@pytest.mark.parametrize("export", [plan_csv, plan_geojson])
def test_a_plan_of_county_pieces_loads_back(tmp_path, export):
    frame = precincts()
    frame.loc[5, "CD"] = 2
    study = load_frame(frame, tmp_path, plan="CD", level="county")
    path = saved(export(study, study.plan), tmp_path / "plan.txt")
    assert labels(load_frame(frame, tmp_path, plan=path)) == list(map(str, frame["CD"]))


def test_geojson_has_each_districts_totals_in_longitude_and_latitude(tmp_path):
    study = load_frame(counties(), tmp_path, plan="CD")
    first = json.loads(plan_geojson(study, study.plan))["features"][0]
    assert first["properties"]["population"] == sum(PEOPLE[0::4] + PEOPLE[1::4])
    assert min(first["geometry"]["coordinates"][0])[0] == pytest.approx(-105)
