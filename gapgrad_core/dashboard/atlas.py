"""The atlas: each state's finding, as a map and as a table. `scripts/make_atlas.py` makes its figures."""

import json
from datetime import date
from functools import cache
from typing import Any

import shapely
import streamlit as st

from gapgrad_core.dashboard.layout import href
from gapgrad_core.dashboard.links import Area, Row, link_map, link_table
from gapgrad_core.dashboard.text import plain
from gapgrad_core.errors import first_few
from gapgrad_core.io.catalog.states import list_states
from gapgrad_core.paths import DATA
from gapgrad_core.views.assessment_text import EXPLANATION_TITLES
from gapgrad_core.views.finding_text import finding_label, lean_caution, p_text, shift_text
from gapgrad_core.views.maps.nation import state_outlines
from gapgrad_core.views.style import DEMOCRATIC, INK, REPUBLICAN
from gapgrad_core.views.words import election_label, rounded_down

ATLAS = DATA / "atlas.json"
LIMITS = (
    "These are the congressional plans used in 2022, laid on whole precincts, so a state's own page can differ. "
    "Some states have redrawn since."
)

_FILLS = {
    ("advantage", "republicans"): REPUBLICAN,
    ("advantage", "democrats"): DEMOCRATIC,
    ("toward_balance", "republicans"): "#F4B6AE",
    ("toward_balance", "democrats"): "#AFD0E8",
    ("ordinary", None): "#C9C9C4",
    ("inconclusive", None): "#F3E3A3",
}
_NO_FINDING = "#FFFFFF"
_ROOM_FOR_A_LABEL = 40_000
"""Square kilometres."""


@cache
def atlas() -> dict[str, Any]:
    found: dict[str, Any] = json.loads(ATLAS.read_text(encoding="utf-8"))
    return found


def show_atlas_map() -> None:
    entries, outlines, areas = atlas()["states"], state_outlines(), []
    for state in (state for state in list_states() if not state.simulated):
        entry, outline = entries.get(state.code), outlines[state.code]
        fill = _FILLS[entry["kind"], entry["party"]] if entry else _NO_FINDING
        told = _summary(entry) if entry else "One district" if state.districts == 1 else "Not assessed"
        label = state.code * (outline.shape.area > _ROOM_FOR_A_LABEL)
        ink = "#FFFFFF" if fill in (REPUBLICAN, DEMOCRATIC) else INK
        place = round(outline.label[0]), -round(outline.label[1])
        areas.append(Area(_path(outline.shape), fill, label, ink, place, f"{state.name}. {told}", _href(state.code)))
    west, south, east, north = shapely.total_bounds([each.shape for each in outlines.values()]).round().tolist()
    used = {area.fill for area in areas}
    legend = [(fill, finding_label(*finding)) for finding, fill in _FILLS.items() if fill in used]
    lacks_some = any(
        state.districts > 1 and not state.simulated and state.code not in entries for state in list_states()
    )
    legend.append((_NO_FINDING, "One district" + ", or not assessed" * lacks_some))
    link_map(areas, (west, -north, east - west, north - south), legend, "atlas map")


def show_atlas_table() -> None:
    names, rows = {state.code: state.name for state in list_states()}, []
    for code, entry in sorted(atlas()["states"].items(), key=lambda item: names[item[0]]):
        finding = finding_label(entry["kind"], entry["party"])
        name = entry["best_explanation"]
        caution = lean_caution(entry["kind"], entry["party"], name)
        closest = EXPLANATION_TITLES[name] + f" ({caution})" * bool(caution)
        p = p_text(entry["p"]).removeprefix("p = ")
        gap = f"{rounded_down(entry['gap'], '.2f'):.2f}"
        cells = [names[code], str(entry["districts"]), finding, shift_text(entry["shift"]), p, closest, gap]
        order = [names[code], entry["districts"], finding, entry["shift"], entry["p"], closest, entry["gap"]]
        rows.append(Row(_href(code), cells, order))
    header = ["State", "Districts", "Finding", "Shift in seats", "p", "Closest explanation", "Its gap, at least"]
    link_table(header, rows, "atlas table")


def atlas_sources() -> str:
    made, settings = date.fromisoformat(atlas()["date"]), atlas()["settings"]
    votes = first_few(map(election_label, settings["elections"]))
    return (
        f"Assessed by GapGrad on {made.day} {made:%B %Y} at {settings['effort']} effort, with the votes for {votes}. "
        f"{atlas()['credit']} Outlines: U.S. Census Bureau."
    )


def show_atlas_entry(code: str) -> None:
    """For a state whose files are not here yet."""
    if entry := atlas()["states"].get(code):
        st.markdown(f"**In the atlas:** {plain(_summary(entry))}")
        st.caption("That rests on whole precincts. Download the state for its maps and the full assessment.")


def _summary(entry: dict[str, Any]) -> str:
    shift = f"Seats shift by {shift_text(entry['shift'])}, against party-blind maps ({p_text(entry['p'])})."
    return f"{finding_label(entry['kind'], entry['party'])}. {shift}"


def _href(code: str) -> str:
    """A state with one district opens at its senate, which is not started unasked."""
    return href("assess", state=code, **({"run": 1} if code in atlas()["states"] else {}))


def _path(shape: shapely.Geometry) -> str:
    """SVG's y runs down the page."""
    rings = shapely.get_rings(shapely.get_parts(shape))
    return "".join("M" + "L".join(f"{x:.0f} {-y:.0f}" for x, y in ring.coords) + "Z" for ring in rings)
