"""Compare the sampler's settings by their county splits and their speed, in the states that have no casebook plan.

No finding is looked at, so the defaults can be chosen here without tuning them to any plan's result. It resumes.
"""

import argparse
from functools import partial

import numpy as np

from benchmarks.assessed import Summary, kept, precinct_study, states
from benchmarks.casebook import rows_of
from benchmarks.common import cpu_timed, outside_data, print_hardware, print_markdown
from gapgrad_core import Settings
from gapgrad_core.analysis.assess import case_to_assess
from gapgrad_core.analysis.evidence.agreement import mixing_of, spread_over
from gapgrad_core.analysis.evidence.finding import blind_sampler, seats_of
from gapgrad_core.arrays import Integers
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.parallel import LocalRunner

CHOICES = ((0.5, "districts"), (0.75, "districts"), (1.0, "districts"), (0.75, "cut_edges"))
PLANS, SPACING, PLANS_MEASURED = 1000, 4, 100


def measured(state: str, surcharge: float, pair_choice: str) -> Summary:
    case = case_to_assess(precinct_study(state), Settings(county_surcharge=surcharge, pair_choice=pair_choice))
    graph, districts = case.study.graph, case.plan.districts
    sampler = blind_sampler(case, LocalRunner(1))
    sampler.sample(1, SPACING)  # Loads the kernels before the clock starts.
    sample, seconds = cpu_timed(lambda: sampler.sample(PLANS, SPACING))

    def median(name: str, plans: Integers) -> float:
        return float(np.median([OBJECTIVES[name].measured(graph, row, districts) for row in plans]))

    plans = spread_over(sample, PLANS_MEASURED)
    size = mixing_of(seats_of(graph, sample.assignments, districts)[:, 0], sample.chains).effective_size
    return {
        "enacted": median("county_splits", case.plan.district_of[None]) - graph.county_count,
        "sampled": median("county_splits", plans) - graph.county_count,
        "cut_edges": median("cut_edges", plans),
        "rate": size / seconds,
    }


def choice_row(places: list[str], surcharge: float, pair_choice: str) -> list[str]:
    runs = [
        kept(f"sampler-{state}-{surcharge}-{pair_choice}", partial(measured, state, surcharge, pair_choice))
        for state in places
    ]
    enacted, sampled, cut, rates = (
        np.array([run[name] for run in runs]) for name in ("enacted", "sampled", "cut_edges", "rate")
    )
    # One more on each side keeps a plan that splits no county from dividing by zero.
    misfit = np.abs(np.log((sampled + 1) / (enacted + 1))).mean()
    splits = f"{sampled.sum():.0f} and {enacted.sum():.0f}"
    rate = np.exp(np.log(rates).mean())
    return [f"{surcharge:g}", pair_choice, splits, f"{misfit:.3f}", f"{cut.sum():,.0f}", f"{rate:.0f}"]


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    places = sorted({*states()} - {row["state"] for row in rows_of(outside_data() / "casebook.csv")})
    print_hardware()
    print(f"{len(places)} states: {', '.join(places)}.\n")
    print_markdown(
        ["Surcharge", "Pair choice", "Splits: sampled and enacted", "Misfit", "Cut edges", "Effective samples a CPU s"],
        (choice_row(places, *choice) for choice in CHOICES),
    )


if __name__ == "__main__":
    main()
