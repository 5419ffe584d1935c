"""Files of units, in every format and wrapping."""

import hashlib
import json

import pandas as pd
import pytest

from gapgrad_core import InputError, load
from gapgrad_core.io import limits
from tests.io.samples import (
    IDS,
    NAMES,
    assert_figures,
    counties,
    figures,
    load_frame,
    load_with_table,
    saved,
    shapefile_parts,
    told,
    zipped,
)


@pytest.fixture
def parts(tmp_path):
    return shapefile_parts(counties(), tmp_path)


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".gpkg", ".parquet"])
def test_every_format_gives_the_same_units(tmp_path, suffix):
    path = saved(counties(), tmp_path / f"units{suffix}")
    study = load(units=path)
    assert_figures(study)
    assert (list(study.graph.ids), list(study.graph.names), study.level) == (IDS, NAMES, "county")
    assert study.sources[0].sha256 == hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".gpkg", ".parquet"])
def test_a_file_cut_short_is_refused(tmp_path, suffix):
    path = saved(counties(), tmp_path / f"units{suffix}")
    path.write_bytes(path.read_bytes()[:900])
    with pytest.raises(InputError, match=f"^units{suffix} .*(cut short|incomplete)"):
        load(units=path)


@pytest.mark.parametrize(
    "names",
    [
        lambda suffix: [f"a{suffix}"],
        lambda suffix: [f"My Map/data/a{suffix}"],
        lambda suffix: [f"maps\\a{suffix}"],
        lambda suffix: [f"a{suffix}", f"__MACOSX/._a{suffix}", f"README{suffix}.txt"],
        lambda suffix: [f"A{suffix.upper()}" if suffix == ".dbf" else f"a{suffix}"],
    ],
    ids=["flat", "folders", "backslashes", "Mac", "letter case"],
)
def test_a_zipped_shapefile(tmp_path, parts, names):
    members = {name: data for suffix, data in parts.items() for name in names(suffix)}
    assert_figures(load(units=zipped(tmp_path / "units.zip", members)))


def test_a_zip_in_a_zip_and_a_folder(tmp_path, parts):
    inner = zipped(tmp_path / "inner.zip", {f"a{suffix}": data for suffix, data in parts.items()})
    assert_figures(load(units=zipped(tmp_path / "outer.zip", {"inner.zip": inner.read_bytes()})))
    assert_figures(load(units=tmp_path))


def test_a_zip_with_two_data_sets_or_none_or_damage(tmp_path, parts):
    with pytest.raises(InputError, match=r"several data sets: a\.shp and b\.shp"):
        load(units=zipped(tmp_path / "two.zip", {"a.shp": parts[".shp"], "b.shp": parts[".shp"]}))
    with pytest.raises(InputError, match=r"holds no shapefile.*map\.pdf"):
        load(units=zipped(tmp_path / "none.zip", {"map.pdf": b"x"}))
    with pytest.raises(InputError, match="damaged"):
        load(units=saved((tmp_path / "two.zip").read_bytes()[:200], tmp_path / "cut.zip"))


@pytest.mark.parametrize(("suffix", "note"), [(".prj", "look like longitude"), (".shx", "index was rebuilt")])
def test_a_missing_part_is_made_good(tmp_path, parts, suffix, note):
    (tmp_path / f"parts{suffix}").unlink()
    study = load(units=tmp_path / "parts.shp")
    assert_figures(study)
    assert note in told(study)
    assert str(tmp_path) not in told(study)


def test_a_missing_dbf_is_named(tmp_path, parts):
    (tmp_path / "parts.dbf").unlink()
    with pytest.raises(InputError, match=r"no \.dbf"):
        load(units=tmp_path / "parts.shp")


def test_a_dbf_in_a_windows_code_page(tmp_path):
    counties().to_file(tmp_path / "units.shp", encoding="cp1252")
    (tmp_path / "units.cpg").unlink()
    assert list(load(units=tmp_path / "units.shp").graph.names) == NAMES


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_in_other_encodings(tmp_path, encoding):
    text = json.dumps(json.loads(counties().to_json()), ensure_ascii=False)
    assert list(load(units=saved(text.encode(encoding), tmp_path / "units.json")).graph.names) == NAMES


@pytest.mark.parametrize("write", [int, float, lambda unit: f"{int(unit)}.0"])
def test_unit_ids_saved_as_numbers_get_their_zeros_back(tmp_path, write):
    assert list(load_frame(counties().assign(GEOID=list(map(write, IDS))), tmp_path).graph.ids) == IDS


def test_duplicate_and_blank_unit_ids_are_refused(tmp_path):
    with pytest.raises(InputError, match="duplicate IDs in 'GEOID': 08001"):
        load_frame(counties().assign(GEOID=[*IDS[:-1], IDS[0]]), tmp_path)
    with pytest.raises(InputError, match="blank at row 12"):
        load_frame(counties().assign(GEOID=[*IDS[:-1], None]), tmp_path)


def test_a_table_or_a_missing_file_as_units(tmp_path):
    with pytest.raises(InputError, match="has no shapes"):
        load(units=saved(figures(), tmp_path / "units.csv"))
    with pytest.raises(InputError, match="There is no file"):
        load(units=tmp_path / "absent.shp")


def test_the_limits_are_well_above_californias_block_groups():
    assert limits.UNITS >= 4 * 25_000


@pytest.mark.parametrize("suffix", [".shp", ".geojson", ".gpkg", ".parquet"])
def test_too_many_units_are_refused(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(limits, "UNITS", 11)
    with pytest.raises(InputError, match="12 units, and the limit is 11"):
        load(units=saved(counties(), tmp_path / f"units{suffix}"))


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.geojson").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 500 MB"):
        load(units=tmp_path / "huge.geojson")


def test_a_zip_that_unpacks_too_large_or_holds_too_many_files(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="1,001 files"):
        load(units=zipped(tmp_path / "many.zip", {f"{number}.csv": "" for number in range(1001)}))
    monkeypatch.setattr(limits, "UNZIPPED_BYTES", 1_000_000)
    with pytest.raises(InputError, match="unzips to 2 MB"):
        load(units=zipped(tmp_path / "big.zip", {"a.geojson": bytes(2_000_000)}))


def test_too_many_table_rows_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "TABLE_ROWS", 20)
    with pytest.raises(InputError, match="more than 20 rows"):
        load_with_table(pd.concat([figures()] * 2), tmp_path)
