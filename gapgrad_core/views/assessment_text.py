"""An assessment in plain words, for the pages, the command line and reports. Escape it for the medium."""

import math

from gapgrad_core.analysis.evidence.cautions import county_habit
from gapgrad_core.analysis.records.assessment import EXPLANATIONS, Assessment
from gapgrad_core.analysis.records.finding import LEAST_SHIFT, Retests
from gapgrad_core.analysis.records.result import Result
from gapgrad_core.districting.model.study import Study
from gapgrad_core.errors import first_few
from gapgrad_core.views.error_rates import finding_caveat
from gapgrad_core.views.finding_text import (
    NOT_A_RULING,
    finding_figures,
    finding_headline,
    finding_label,
    lean_caution,
    other_sampler_note,
)
from gapgrad_core.views.words import NO_GAP, election_label, lower_label, number, rounded_down

EXPLANATION_TITLES = {
    "neutral": "No partisan aim",
    "fairness": "A balanced result",
    "republicans": "Seats for Republicans",
    "democrats": "Seats for Democrats",
}

GAP_MEANING = (
    "The gap is how far the plan falls short of the best map for those priorities: 0 means that they account for it, "
    "and 1 that they do no better than chance."
)
GAP_IS_A_BOUND = (
    "Each measure is scaled so that 0 is the best map found and 1 is a typical party-blind map. A gap is a lower bound "
    "only for that scale: a longer search could move the scale too."
)
WEIGHT_IS_NO_MOTIVE = (
    "Even a party-blind map gets some weight on whichever party it happens to favour, so read the gap first."
)

_NEAR_CHANCE = 0.9


def answer_lines(assessment: Assessment) -> list[str]:
    """The whole answer in at most five sentences, the finding first."""
    finding = assessment.finding
    lines = [finding_headline(finding), finding_figures(finding), size_sentence(assessment)]
    return [line for line in (*lines, explanation_sentence(assessment), NOT_A_RULING) if line]


def caveats(assessment: Assessment) -> list[str]:
    """What belongs beside the finding's rule."""
    compactness = finding_caveat() if assessment.finding.kind == "advantage" else ""
    return list(filter(None, [compactness, other_sampler_note(assessment.settings)]))


def gap_figure(result: Result) -> str:
    """An explanation's gap to two decimals. A lower bound is rounded down."""
    gap = 0.0 if abs(result.gap) <= NO_GAP else result.gap
    return f"{gap if result.exact else rounded_down(gap, '.2f'):.2f}".replace("-", "−")


def gap_with_bound(result: Result) -> str:
    figure = gap_figure(result)
    if result.exact:
        return figure
    return "0.00 against the maps found" if figure == "0.00" else f"at least {figure}"


def priorities(assessment: Assessment, name: str) -> str:
    """What an explanation weighs, such as "compactness and seats for Republicans"."""
    labels = [lower_label(each).split(" (")[0] for each in assessment.problem.objectives]
    labels = list(dict.fromkeys(labels))
    if EXPLANATIONS[name]:
        title = EXPLANATION_TITLES[name]
        return first_few([*labels, title[0].lower() + title[1:]], len(labels) + 1)
    return f"{first_few(labels, len(labels))} alone"


def explanation_sentence(assessment: Assessment) -> str:
    """Which priorities come closest. Empty until the explanations are ready."""
    name = assessment.best_explanation
    if name is None:
        return ""
    result = assessment.explanations[name]
    ends = "where 0 is a full account and 1 is chance"
    gap = f"gap {gap_with_bound(result)}, {ends}"
    if not result.plan_is_candidate:
        return (
            "The plan breaks a rule that the other maps keep, so its gaps do not show which priorities account for it."
        )
    if not assessment.alternatives:
        return "No other map was found under these rules, so the gaps do not show which priorities account for it."
    if assessment.seats_barely_vary:
        return (
            f"The maps found differ by less than {LEAST_SHIFT} of a seat, too little to tell the explanations apart; "
            f"with {priorities(assessment, name)}, the gap is {gap_with_bound(result)}, {ends}."
        )
    if result.gap > _NEAR_CHANCE:
        least = gap_with_bound(min(assessment.explanations.values(), key=lambda each: each.gap))
        return f"None of the priorities tried accounts for the plan much better than chance (best gap {least}, {ends})."
    sentence = f"The priorities that best fit the plan are {priorities(assessment, name)} ({gap})"
    if name == "neutral":
        return f"{sentence}; a partisan aim adds little."
    if caution := lean_caution(assessment.finding.kind, assessment.finding.party, name):
        return f"{sentence}, which is {caution}: party-blind maps also fit one party or the other."
    return f"{sentence}."


def states_share(assessment: Assessment) -> bool:
    """Whether the plan leans, and keeps the rules of the maps whose range it would take a share of."""
    has_share = assessment.reach is not None and assessment.reach.share_taken is not None
    return has_share and assessment.finding.party is not None and assessment.case.is_candidate


def size_sentence(assessment: Assessment) -> str:
    """The attainable range, and how much of it a plan that leans has taken. Empty until that is known."""
    reach, party = assessment.reach, assessment.finding.party
    if reach is None:
        return ""
    span = f"from {reach.low.seats:.2f} to {reach.high.seats:.2f} expected seats"
    if not assessment.case.is_candidate:
        return f"Maps found under the rules, which this plan breaks, give Democrats {span}."
    sentence = f"Maps found under the same rules give Democrats {span}"
    if party is None or reach.share_taken is None:
        return f"{sentence}."
    end = f"the best found for {party.capitalize()}"
    if reach.share_taken >= 1:
        return f"{sentence}; no map found does more for {party.capitalize()} than this plan."
    # Rounded down, so that only the end itself reads as 100%.
    return f"{sentence}; this plan goes {math.floor(100 * reach.share_taken)}% of the way from a typical map to {end}."


def seats_definition(study: Study) -> str:
    """What expected seats are, and whose votes they rest on."""
    names = study.seat_elections or [study.election]
    votes = first_few([election_label(name) for name in names if name], len(names)) or "the votes supplied"
    return (
        f"Expected seats add up a party's chance of winning each district, from its share of the vote ({votes}), "
        f"give or take {number(100 * study.graph.spread)} points. A balanced result is the number of seats at which "
        "both parties waste about as many votes."
    )


def county_sentence(assessment: Assessment) -> str:
    """The sample's county splits beside the plan's. Empty if the units do not divide counties."""
    graph = assessment.study.graph
    if graph.county is None:
        return ""
    pieces = assessment.standing("county_splits")
    own, typical = pieces.studied - graph.county_count, pieces.median - graph.county_count
    return (
        f"The plan has {own:,.0f} county splits. The party-blind maps {county_habit(assessment.settings)}, and "
        f"typically have {typical:,.0f}."
    )


def retest_sentence(assessment: Assessment, retests: Retests) -> str:
    """Whether the finding holds when one choice at a time is changed."""
    finding, trials = assessment.finding, retests.trials
    changed = [trial for trial in trials if (trial.kind, trial.party) != (finding.kind, finding.party)]
    if not trials:
        return "Nothing could be varied, so the finding was not retested."
    if not changed:
        return f"The finding is the same in all {len(trials)} retests."
    others = "; ".join(f"{trial.label} ({finding_label(trial.kind, trial.party)})" for trial in changed)
    return (
        f"The finding is the same in {len(trials) - len(changed)} of {len(trials)} retests. It differs with {others}."
    )
