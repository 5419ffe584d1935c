"""A made-up state of twelve square counties, four across and three up, and ways to save it."""

import json
import zipfile

import geopandas
import pandas as pd
import shapely

from gapgrad_core import load

NAMES = [
    *("Adams", "Black Hawk", "Cañon", "Des Moines", "Eagle", "Frémont"),
    *("Grand", "Henry", "Ida", "O'Brien", "St. Clair", "Van Buren"),
]
IDS = [f"08{2 * unit + 1:03}" for unit in range(12)]
PEOPLE = [12_000 + 1_111 * unit for unit in range(12)]
DEM = [3_001 + 107 * unit for unit in range(12)]
REP = [4_203 - 91 * unit for unit in range(12)]
DISTRICT = [1, 1, 2, 2] * 3
EDGES = sorted([[unit, unit + 1] for unit in range(12) if unit % 4 < 3] + [[unit, unit + 4] for unit in range(8)])
SIDE = 0.125


def square(column, row, wide=1, high=1, west=-105):
    return shapely.box(west + SIDE * column, 39 + SIDE * row, west + SIDE * (column + wide), 39 + SIDE * (row + high))


def figures():
    columns = {"GEOID": IDS, "NAME": NAMES, "TOTPOP": PEOPLE, "PRES20D": DEM, "PRES20R": REP, "CD": DISTRICT}
    return pd.DataFrame(columns)


def counties(west=-105):
    squares = [square(unit % 4, unit // 4, west=west) for unit in range(12)]
    return geopandas.GeoDataFrame(figures(), geometry=squares, crs="EPSG:4269")


def precincts():
    """Each county in four quarters, with a quarter of its figures."""
    rows = [
        {
            "GEOID20": f"{IDS[unit]}00000{quarter}",
            "county": NAMES[unit],
            "precinct": f"Ward {quarter}",
            "pop": PEOPLE[unit] / 4,
            "pre_20_dem_bid": DEM[unit] / 4,
            "pre_20_rep_tru": REP[unit] / 4,
            "CD": DISTRICT[unit],
            "geometry": square(unit % 4 + quarter % 2 / 2, unit // 4 + quarter // 2 / 2, 0.5, 0.5),
        }
        for unit in range(12)
        for quarter in range(4)
    ]
    return geopandas.GeoDataFrame(rows, crs="EPSG:4269")


def districts(**columns):
    return geopandas.GeoDataFrame(columns, geometry=[square(0, 0, 2, 3), square(2, 0, 2, 3)], crs="EPSG:4269")


def saved(content, path):
    if isinstance(content, bytes):
        path.write_bytes(content)
    elif isinstance(content, str):
        path.write_text(content, encoding="utf-8")
    elif isinstance(content, dict | list):
        path.write_text(json.dumps(content))
    elif path.suffix == ".csv":
        pd.DataFrame(content).drop(columns="geometry", errors="ignore").to_csv(path, index=False)
    elif path.suffix == ".parquet":
        content.to_parquet(path)
    else:
        content.to_file(path)
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return path


def shapefile_parts(frame, folder):
    saved(frame, folder / "parts.shp")
    return {part.suffix: part.read_bytes() for part in folder.glob("parts.*")}


def load_frame(frame, folder, **options):
    return load(units=saved(frame, folder / "units.geojson"), **options)


def load_with_table(content, folder, name="table.csv", **options):
    """The counties' shapes, IDs and names, with everything else from the table."""
    bare = counties()[["GEOID", "NAME", "geometry"]]
    return load_frame(bare, folder, table=saved(content, folder / name), **options)


def assert_figures(study):
    graph = study.graph
    assert graph.population.tolist() == PEOPLE
    assert (graph.dem.tolist(), graph.rep.tolist()) == (DEM, REP)
    assert graph.edges.tolist() == EDGES


def labels(study):
    return list(study.plan.assignment(study.graph).values())


def told(study):
    return " ".join(study.repairs + study.warnings)
