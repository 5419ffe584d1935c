import json
import random
import subprocess
import sys
from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest
from geopandas import GeoSeries

from gapgrad_core import Assessment, InputError, load, open_run, reweigh, save_run
from gapgrad_core.analysis.analyze import extend
from gapgrad_core.analysis.case import Case
from gapgrad_core.analysis.records.result import Result
from gapgrad_core.analysis.weights.fit import fit_weights
from gapgrad_core.districting.model.front import Front
from gapgrad_core.districting.model.shapes import Measure, Shape
from gapgrad_core.runs import archive, file, schema
from gapgrad_core.runs.file import run_bytes
from gapgrad_core.runs.kinds import Record
from gapgrad_core.runs.software import installed_software, software_of
from gapgrad_core.runs.verify import verify_run
from tests.runs.samples import (
    VERSION_1,
    VERSION_2,
    VERSION_2_ANALYSIS,
    VERSION_3,
    analysed,
    edited,
    full_assessment,
    full_result,
    held_result,
    members_of,
    random_study,
    setting,
    with_checksums,
    zipped,
)

NOT_SAVED = {"workers", "scheduler"}
KEPT = VERSION_1.read_bytes()
SHAPES = members_of(KEPT)["shapes.wkb"]


def assert_same(before, after, where="result"):
    """Walks the classes, not the format, so a field that the format lacks is noticed."""
    if is_dataclass(before):
        assert isinstance(after, type(before)), where
        for name in {field.name for field in fields(before)} - NOT_SAVED:
            assert_same(getattr(before, name), getattr(after, name), f"{where}.{name}")
    elif isinstance(before, GeoSeries):
        assert (before.crs, list(before.to_wkb())) == (after.crs, list(after.to_wkb()))
    elif isinstance(before, np.ndarray):
        assert before.dtype.kind == after.dtype.kind and np.array_equal(before, after), where
    elif isinstance(before, dict):
        assert list(before) == list(after), where
        assert_same(tuple(before.values()), tuple(after.values()), where)
    elif isinstance(before, tuple):
        assert isinstance(after, tuple) and len(before) == len(after), where
        for pair in zip(before, after, strict=True):
            assert_same(*pair, where)
    else:
        assert before == after, where


def records_in(kind):
    if isinstance(kind, Record):
        yield kind
        for inner in kind.fields.values():
            yield from records_in(inner)
    elif hasattr(kind, "kind"):
        yield from records_in(kind.kind)


def test_a_result_with_every_part_comes_back_whole(tmp_path):
    result = full_result()
    assert result.second.baseline.advantage and result.sensitivity and result.estimate and result.best_alternative
    save_run(result, tmp_path / "full.gapgrad")
    assert_same(result, open_run(tmp_path / "full.gapgrad"))
    assert list(tmp_path.iterdir()) == [tmp_path / "full.gapgrad"]


@pytest.mark.xdist_group("assessment")
@pytest.mark.parametrize("make", [full_assessment, held_result])
def test_an_assessment_and_a_result_with_rules_come_back_whole(make):
    data = run_bytes(make())
    assert_same(make(), open_run(data))
    assert run_bytes(replace(open_run(data))) == data


def test_the_format_has_a_key_for_every_field():
    elsewhere = {"settings": NOT_SAVED, "study": {"shapes"}}
    for record in records_in(schema.RUN):
        if record.name not in ("run", "result", "assessment", "measure"):
            saved = {*record.fields, *elsewhere.get(record.name, ())}
            assert saved == {field.name for field in fields(file._CLASS_OF[record.name])}, record.name
    assert {*schema.RESULT.fields, "study"} == {field.name for field in fields(Result)}
    assert {*schema.ASSESSMENT.fields, "study"} == {field.name for field in fields(Assessment)}
    assert set(schema.MEASURE.fields) == {*(field.name for field in fields(Measure)), "offset", "slope"}
    assert schema.MEASURE.fields["shape"].choices == tuple(shape.label for shape in Shape)


def test_real_shapes_keep_their_coordinate_system():
    study = load("WV", plan="enacted-2022")
    settings = replace(full_result().settings, max_deviation=None, baseline=0).resolved(study)
    problem = replace(full_result().problem, graph=study.graph, districts=2, max_deviation=None)
    result = fit_weights(Case(study, settings), Front.of(problem, [study.plan.district_of]))
    assert_same(result, open_run(run_bytes(result)))


def test_bare_units_and_odd_text_come_back():
    study = random_study(dem=None, rep=None, border=None, outer_border=None, area=None, centroid=None, county=None)
    result = analysed(replace(study, name='\x00"<b>北京\udc80', merged_into={"a": 3}))
    assert_same(result, open_run(run_bytes(result)))


def test_the_first_version_still_opens_and_verifies():
    result = open_run(VERSION_1)
    assert json.loads(members_of(KEPT)["manifest.json"])["version"] == 1
    assert result.gap == pytest.approx(0.26865554)
    assert result.second.baseline.plans == 40 and result.sensitivity.variations and len(result.study.shapes) == 15
    assert verify_run(VERSION_1).faults == () and run_bytes(result) == KEPT
    assert verify_run(run_bytes(reweigh(result, scale="raw"))).faults == ()


def test_the_second_version_still_opens_and_verifies():
    assessment, result = open_run(VERSION_2), open_run(VERSION_2_ANALYSIS)
    assert (assessment.finding.kind, assessment.finding.shift) == ("advantage", pytest.approx(-1.35626668))
    assert assessment.explanations["fairness"].gap == pytest.approx(0.33333333)
    assert (
        len(assessment.sample.assignments) == 800 and assessment.retests.trials and len(assessment.study.shapes) == 64
    )
    assert (result.scale, result.gap) == ("attainable", pytest.approx(0.58299028))
    assert (assessment.settings.county_surcharge, assessment.settings.pair_choice) == (0.5, "districts")
    assert "--county-surcharge" in assessment.arguments()
    assert result.problem.rules and result.baseline.finding and result.sensitivity.retests
    for path in (VERSION_2, VERSION_2_ANALYSIS):
        assert json.loads(members_of(path.read_bytes())["manifest.json"])["version"] == 2
        assert verify_run(path).faults == ()


def test_the_third_version_still_opens_and_verifies():
    assessment = open_run(VERSION_3)
    assert json.loads(members_of(VERSION_3.read_bytes())["manifest.json"])["version"] == 3
    assert (assessment.settings.county_surcharge, assessment.settings.pair_choice) == (1, "cut_edges")
    assert (assessment.finding.kind, assessment.finding.shift) == ("advantage", pytest.approx(-1.38680606))
    assert "pairs" in [trial.family for trial in assessment.retests.trials]
    assert verify_run(VERSION_3).faults == ()


def test_saving_an_opened_run_changes_nothing_and_credits_the_first_software():
    data = run_bytes(full_result())
    assert run_bytes(replace(open_run(data))) == data
    assert software_of(open_run(data)) == installed_software()
    old = open_run(edited(data, setting("software", "gapgrad", to="0.0.1")))
    assert software_of(open_run(run_bytes(replace(old))))["gapgrad"] == "0.0.1"


def test_an_opened_run_can_be_reweighed_and_extended():
    result = analysed(random_study(), max_deviation=0.3)
    opened = open_run(run_bytes(result))
    assert reweigh(opened, scale="raw", method="cp").gap == pytest.approx(result.other_fit.gap)
    opened = replace(opened, settings=replace(opened.settings, workers=1))
    assert_same(extend(result, baseline=8).baseline, extend(opened, baseline=8).baseline)


def test_a_file_never_names_a_scheduler():
    result = full_result()
    data = run_bytes(replace(result, settings=replace(result.settings, scheduler="my-scheduler")))
    assert b"scheduler" not in members_of(data)["run.json"]


def test_the_order_of_keys_does_not_matter():
    assert open_run(edited(KEPT, len, sort_keys=True)).gains() == pytest.approx(open_run(KEPT).gains())


def test_a_killed_save_leaves_the_earlier_file(tmp_path):
    target = tmp_path / "run.gapgrad"
    target.write_bytes(KEPT)
    script = (
        "import os, pathlib, sys; from gapgrad_core.runs.archive import write_whole;"
        "os.fsync = lambda _: os._exit(9); write_whole(pathlib.Path(sys.argv[1]), b'half')"
    )
    assert subprocess.run([sys.executable, "-c", script, target], check=False).returncode == 9
    assert target.read_bytes() == KEPT
    assert list(tmp_path.glob("*.gapgrad")) == [target]


def test_bad_paths_are_explained(tmp_path):
    result = open_run(KEPT)
    (tmp_path / "plain").touch()
    for path in (tmp_path / "missing" / "run.gapgrad", tmp_path / "plain" / "run.gapgrad"):
        with pytest.raises(InputError, match="cannot be written"):
            save_run(result, path)
    with pytest.raises(InputError, match="is a folder"):
        save_run(result, tmp_path)
    for path in (tmp_path, tmp_path / "missing.gapgrad"):
        with pytest.raises(InputError, match="There is no file"):
            open_run(path)


def with_member(name, data):
    return zipped(members_of(KEPT) | {name: data})


def with_manifest(**changes):
    return with_member("manifest.json", json.dumps(json.loads(members_of(KEPT)["manifest.json"]) | changes))


REFUSED = {
    "not a GapGrad run file": [b"", b"id,district\n", KEPT[:-200], zipped({"a.shp": b""}), with_manifest(format="x")],
    "version 4 .* Upgrade": [with_manifest(version=4)],
    "checksum of run.json": [edited(KEPT, setting("result", "fit", "gap", to=0.5), checksums=False)],
    "but holds": [with_member("extra.py", b"")],
    "not valid JSON": [with_member("run.json", text) for text in (b"{", b"[" * 100_000, b'{"a":1,"a":2}', b"\xff")],
    "coordinate system cannot be read": [edited(KEPT, setting("crs", to="nonsense"))],
    "shapes.wkb (should be|is cut short)": [
        with_checksums(members_of(KEPT) | {"shapes.wkb": wkb})
        for wkb in (b"", SHAPES[:99], SHAPES + b"more", SHAPES[:9] * 200_000)
    ],
    r"run.result.fit.gap should be": [edited(KEPT, setting("result", "fit", "gap", to=to)) for to in ("1", np.nan)],
    "should not hold 'scheduler'": [edited(KEPT, setting("result", "settings", "scheduler", to="elsewhere"))],
    "lacks exact": [edited(KEPT, lambda run: run["result"].pop("exact"))],
    "settings are not valid": [edited(KEPT, setting("result", "settings", "effort", to="endless"))],
    "edges should be": [edited(KEPT, setting("study", "graph", "edges", 0, 1, to=to)) for to in (15, -1, 2**70, 1.5)],
    "in districts 0 to 2": [edited(KEPT, setting("result", "witnesses", 0, "plan", "district_of", 0, to=3))],
    "an assignment of 15 units": [edited(KEPT, setting("study", "plan", "district_of", to=[0, 1, 2]))],
}


@pytest.mark.parametrize("message", REFUSED)
def test_files_that_cannot_be_used_are_refused_with_the_cause(message):
    for data in REFUSED[message]:
        with pytest.raises(InputError, match=message):
            open_run(data)


def test_sizes_are_limited_on_the_way_in_and_out(monkeypatch):
    result = replace(open_run(KEPT))
    monkeypatch.setitem(archive.MOST_BYTES, "run.json", 1000)
    with pytest.raises(InputError, match=r"run.json takes .* the limit"):
        open_run(KEPT)
    with pytest.raises(InputError, match=r"run.json takes .* the limit"):
        run_bytes(result)


def test_a_flipped_bit_is_refused_or_harmless():
    choices, refused = random.Random(0), 0
    for place in [*choices.sample(range(len(KEPT)), 40), *range(len(KEPT) - 190, len(KEPT), 2)]:
        data = bytearray(KEPT)
        data[place] ^= 1 << choices.randrange(8)
        try:
            assert archive.unpacked(bytes(data)).fingerprint == archive.unpacked(KEPT).fingerprint
        except InputError:
            refused += 1
    assert refused > 60
