"""What a reader must know before comparing a plan with a party-blind sample."""

from collections.abc import Iterator

import numpy as np

from gapgrad_core.analysis.case import Case
from gapgrad_core.analysis.evidence.agreement import LEAST_DRAWS, distinct_plans, spread_over
from gapgrad_core.analysis.evidence.finding import BUDGETS
from gapgrad_core.analysis.records.baseline import MOST_R_HAT
from gapgrad_core.analysis.records.finding import Finding
from gapgrad_core.analysis.settings import Settings
from gapgrad_core.districting.model.graph import SEAT_DEM, SEAT_REP
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.districting.model.plan import district_totals
from gapgrad_core.districting.model.sample import Sample
from gapgrad_core.districting.sampling.blind_graph import kept_rules
from gapgrad_core.districting.scores.minority import districts_label, minority_districts
from gapgrad_core.errors import first_few

_PLANS_CHECKED = 400
_FIRM_SURCHARGE = 0.5


def sample_warnings(case: Case, sample: Sample, finding: Finding | None) -> tuple[str, ...]:
    return (
        *(_vote_warnings(case) if finding else ()),
        *_chain_warnings(case, sample, finding),
        *_rule_warnings(case, sample),
        *_minority_warnings(case, sample),
    )


def county_habit(settings: Settings) -> str:
    """What the party-blind maps do about counties.

    >>> [county_habit(Settings(county_surcharge=surcharge)) for surcharge in (0, 0.1, 0.75)]
    ['ignore counties', 'only weakly favour whole counties', 'keep counties whole where they can']
    """
    if settings.county_surcharge >= _FIRM_SURCHARGE:
        return "keep counties whole where they can"
    return "only weakly favour whole counties" if settings.county_surcharge else "ignore counties"


def _vote_warnings(case: Case) -> Iterator[str]:
    columns, plan = case.study.graph.columns, case.plan
    votes = district_totals(columns[SEAT_DEM] + columns[SEAT_REP], plan.district_of, plan.districts)
    if empty := [plan.labels[row] for row in np.flatnonzero(votes == 0)]:
        yield (
            f"There are no votes in district {first_few(empty)}. Such a district counts as half a seat for each party, "
            "so the finding is unreliable. Check that the votes cover every unit."
        )


def _chain_warnings(case: Case, sample: Sample, finding: Finding | None) -> Iterator[str]:
    plans = len(sample.assignments)
    if plans < LEAST_DRAWS * sample.chains:
        yield "The party-blind sample is too small to check that its chains agree. Sample 200 plans or more."
    elif finding and finding.doubt == "chains":
        size = "none of them moves" if finding.r_hat is None else f"R-hat is {finding.r_hat:.2f}, above {MOST_R_HAT}"
        yield (
            f"The sampler's chains disagree on expected seats ({size}), so the party-blind figures are unreliable. "
            "Sample for longer, allow a larger population deviation, or hold fewer rules."
        )
    elif finding and finding.effective_size < min(BUDGETS[case.settings.effort].effective_size, plans / 4):
        yield (
            f"The chains mix slowly here: the {plans:,} party-blind plans count for only about "
            f"{finding.effective_size:,.0f} independent ones. Sample for longer before relying on them."
        )
    if 10 * (distinct := distinct_plans(sample.assignments)) < plans or distinct < min(100, plans / 2):
        yield (
            f"Only {distinct:,} of the {plans:,} party-blind plans are distinct. These units admit few plans within "
            "the cap and the rules, or the sampler reaches few of them."
        )


def _rule_warnings(case: Case, sample: Sample) -> Iterator[str]:
    problem = case.problem
    for rule in problem.rules:
        words = rule.in_words(problem.graph, problem.districts)
        if OBJECTIVES[rule.name].uses_votes:
            yield f"The party-blind plans are drawn without votes, so they ignore the rule of {words} ({rule.name})."
        elif rule not in kept_rules(problem) and rule.name not in (case.settings.hold or ()):
            rows = spread_over(sample, _PLANS_CHECKED)
            over = np.mean(
                [OBJECTIVES[rule.name].measured(problem.graph, row, problem.districts) > rule.limit for row in rows]
            )
            if over:
                habit = county_habit(case.settings) + ", but not to a limit" * bool(case.settings.county_surcharge)
                share = "under 1%" if over <= 0.005 else f"about {over:.0%}"
                yield f"The party-blind plans {habit}: {share} of them break the rule of {words}."


def _minority_warnings(case: Case, sample: Sample) -> Iterator[str]:
    graph, plan = case.study.graph, case.plan
    own = minority_districts(graph, plan.district_of, plan.districts)
    if not any(own.values()):
        return
    sampled = [minority_districts(graph, row, plan.districts) for row in spread_over(sample, _PLANS_CHECKED)]
    for group, count in own.items():
        counts = np.array([each[group] for each in sampled])
        if (fewer := np.mean(counts < count)) > 0.5:
            yield (
                f"About {fewer:.0%} of the party-blind plans have fewer {districts_label(graph, group)} than this "
                f"plan's {count} (their median is {np.median(counts):g}). Drawing such districts can itself move "
                "seats, and the law may require them. To compare like with like, hold that group's minority districts."
            )
