"""The name of the control that stands for each option, so that an error sends a visitor to it and not to a flag."""

import re

from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.errors import InputError, SolverError

CONTROLS = {
    "state": "State",
    "chamber": "Chamber",
    "plan": "Plan",
    "units": "Units",
    "table": "Tables",
    "id": "ID",
    "name": "Name",
    "county": "County",
    "population": "Population",
    "election": "Election",
    "elections": "Elections behind expected seats",
    "spread": "Spread of a district's vote",
    "dem": "Democratic votes",
    "rep": "Republican votes",
    "table_id": "ID in the tables",
    "district": "District column",
    "level": "Size of units",
    "link": "Add a link",
    "missing_votes": "Missing votes",
    "unassigned": "Unassigned people",
    "crs": "Coordinate system",
    "encoding": "Text encoding",
    "decimal": "Decimal mark",
    "blocks": "Census blocks",
    "group": "Minority group",
    "group_share": "Share that the group must pass",
    "regions": "Towns or communities",
    "prior": "Earlier plan",
    "incumbents": "Incumbents' homes",
    "objectives": "Objectives",
    "hold": "Rules that every alternative keeps",
    "max_deviation": "Population cap",
    "effort": "Effort",
    "seed": "Seed",
    "preset": "Alternatives from",
    "engine": "Solver",
    "method": "Method",
    "scale": "Scale",
    "second_analysis": "Second analysis",
    "baseline": "Maps to draw",
    "county_surcharge": "How firmly they keep counties whole",
    "pair_choice": "Borders that they redraw",
    "ensemble": "Coarse graphs",
    "rounds": "Rounds of matching",
    "matching": "Matching",
    "boosted": "Boosted ensemble",
    "independent": "Independent solves",
    "growing": "Growing ensembles",
}


def control(option: str) -> str:
    return f"“{CONTROLS.get(option, option.replace('_', ' ').capitalize())}”"


def error_text(error: InputError | SolverError) -> str:
    return for_a_page(error.worded(control) if isinstance(error, InputError) else str(error))


def for_a_page(sentence: str) -> str:
    """With objectives by their labels, and without the asides that say what to type on the command line."""
    sentence = re.sub(r" \(--[^)]*\)|, as \w+=LIMIT", "", sentence)
    names = "|".join(name for name in OBJECTIVES if "_" in name)
    return re.sub(rf"('?)\b({names})\b\1", lambda match: f"“{OBJECTIVES[match[2]].label}”", sentence)
