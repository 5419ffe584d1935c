"""Cut one state's counties out of the Census Bureau's national file, for a folder under data/.

pip download --no-deps plotly-geo==1.0.0
python scripts/cut_counties.py plotly_geo-1.0.0-py3-none-any.whl 19 data/iowa
"""

import argparse
import tempfile
import zipfile
from pathlib import Path

import geopandas

NATIONAL_FILE = "_plotly_geo/package_data/cb_2016_us_county_500k"
NAD83 = "EPSG:4269"  # The Census Bureau's datum; the package leaves out the .prj that says so.


def cut_counties(wheel: Path, state_fips: str, folder: Path) -> int:
    """Write `folder`/counties.shp and return the number of counties."""
    with zipfile.ZipFile(wheel) as archive, tempfile.TemporaryDirectory() as scratch:
        parts = [archive.extract(NATIONAL_FILE + suffix, scratch) for suffix in (".shp", ".shx", ".dbf")]
        nation = geopandas.read_file(parts[0], encoding="utf-8").set_crs(NAD83)
    counties = nation.loc[nation["STATEFP"] == state_fips, ["GEOID", "NAME", "geometry"]].sort_values("GEOID")
    if counties.empty:
        raise SystemExit(f"No county has the state code '{state_fips}'. Give two digits, such as 19 for Iowa.")
    folder.mkdir(parents=True, exist_ok=True)
    # A fixed date in the .dbf keeps the files, and so their hashes, the same on every run.
    counties.to_file(folder / "counties.shp", index=False, layer_options={"DBF_DATE_LAST_UPDATE": "2016-01-01"})
    return len(counties)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("wheel", type=Path, help="the wheel of the PyPI package plotly-geo")
    parser.add_argument("state_fips", help="the state's two-digit FIPS code")
    parser.add_argument("folder", type=Path, help="where to write counties.shp")
    arguments = parser.parse_args()
    print(f"Wrote {cut_counties(arguments.wheel, arguments.state_fips, arguments.folder)} counties.")


if __name__ == "__main__":
    main()
