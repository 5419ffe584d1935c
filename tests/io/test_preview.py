from gapgrad_core.io.options import Options
from gapgrad_core.io.preview import preview
from tests.io.samples import counties, districts, figures, saved


def test_the_guesses_are_shown_with_the_choices(tmp_path):
    units = saved(counties()[["GEOID", "NAME", "geometry"]], tmp_path / "units.geojson")
    table = saved(figures().drop(columns="GEOID").assign(GOV18D=1, GOV18R=2), tmp_path / "table.csv")
    plan = saved(districts(colour=["a", "b"], DISTRICT=[1, 2]), tmp_path / "plan.geojson")
    seen = preview(Options(units=str(units), table=(str(table),), plan=str(plan)))
    assert {name: role.guess for name, role in seen.roles.items()} == {
        "id": "GEOID",
        "name": "NAME",
        "county": "Start of the ID",
        "population": "TOTPOP",
        "election": "president-2020",
        "dem": "PRES20D",
        "rep": "PRES20R",
        "table_id": "NAME",
        "district": "DISTRICT",
    }
    assert seen.roles["election"].choices == ("governor-2018", "president-2020")
    assert seen.roles["district"].choices == ("colour", "DISTRICT")
    assert seen.plan_columns == ("CD",)


def test_columns_are_offered_even_when_nothing_can_be_guessed_or_joined(tmp_path):
    units = saved(counties()[["geometry"]].assign(k=range(12)), tmp_path / "units.geojson")
    table = saved("a,b\nx,1\ny,2\n", tmp_path / "table.csv")
    roles = preview(Options(units=str(units), table=(str(table),))).roles
    assert roles["population"].choices == ("k", "a", "b")
    assert roles["population"].guess is roles["table_id"].guess is roles["election"].guess is None
