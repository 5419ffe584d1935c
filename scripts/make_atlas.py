"""Assess every state's congressional plan of 2022, and write the figures behind the dashboard's atlas.

    GAPGRAD_OUTSIDE_DATA=FOLDER python -m scripts.make_atlas

Each state's assessment is kept under build/assessed, so an interrupted run goes on where it stopped.
"""

import argparse
import json
from datetime import date
from pathlib import Path
from typing import Any

from benchmarks.assessed import precinct_study, states, summary_of
from gapgrad_core import Settings
from gapgrad_core.analysis.assess import case_to_assess
from gapgrad_core.analysis.settings import EFFORTS, SAMPLER_SETTINGS
from gapgrad_core.paths import DATA, atomic_write
from gapgrad_core.version import VERSION

PLAN, POPULATION = "CD_2022", "TOTPOP"
CREDIT = (
    "Precincts, people and votes: Dave's Redistricting (CC BY-SA 4.0, not for sale), from the U.S. Census Bureau and "
    "the Voting and Election Science Team. Neighbours and plans: the rdatools project and the Census Bureau."
)
_FIGURES = ("districts", "kind", "party", "p", "shift", "expected_seats", "sample_mean", "balanced", "best_explanation")


def entry_of(state: str, effort: str) -> dict[str, Any]:
    summary = summary_of(state, PLAN, POPULATION, effort)
    entry = {name: summary[name] for name in _FIGURES}
    entry["gap"] = summary["explanations"][summary["best_explanation"]]["gap"]
    return {name: round(value, 6) if isinstance(value, float) else value for name, value in entry.items()}


def settings_of(state: str, effort: str) -> dict[str, Any]:
    """They are the defaults, and the same for every state."""
    case = case_to_assess(precinct_study(state, PLAN, POPULATION), Settings(effort=effort))
    names = ("effort", "seed", "objectives", "hold", "max_deviation", *SAMPLER_SETTINGS)
    chosen = {name: getattr(case.settings, name) for name in names}
    return {**chosen, "elections": case.study.seat_elections, "spread": case.study.graph.spread}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("states", nargs="*", help="postal codes (default: all 44 with several districts)")
    parser.add_argument("--effort", choices=EFFORTS, default=Settings.effort)
    parser.add_argument("--out", type=Path, default=DATA / "atlas.json")
    arguments = parser.parse_args()
    lines = []
    for state in sorted(arguments.states or states()):
        lines.append(f'  "{state}": {json.dumps(entry_of(state, arguments.effort))}')
        print(lines[-1], flush=True)
    settings = settings_of(min(arguments.states or states()), arguments.effort)
    about = {"date": date.today().isoformat(), "version": VERSION, "credit": CREDIT, "settings": settings}
    head = "".join(f' "{name}": {json.dumps(value)},\n' for name, value in about.items())
    with atomic_write(arguments.out) as partial:
        partial.write_text("{\n" + head + ' "states": {\n' + ",\n".join(lines) + "\n }\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
