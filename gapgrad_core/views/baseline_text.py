"""The baseline and the sensitivity study in words, for the pages, the command line and reports.

Everything returned is plain text, and may hold the user's own names: escape it for the medium.
"""

import math
from collections.abc import Callable

from gapgrad_core.analysis.evidence.cautions import county_habit
from gapgrad_core.analysis.evidence.sensitivity import COMPACTNESS
from gapgrad_core.analysis.records.baseline import Baseline, Standing
from gapgrad_core.analysis.records.finding import Retests
from gapgrad_core.analysis.records.result import Result
from gapgrad_core.analysis.records.sensitivity import Conclusion, Sensitivity, Variation
from gapgrad_core.analysis.settings import SAMPLE_FREE_SCALES
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.districting.scores.partisan import favoured_party, gap_in_words
from gapgrad_core.districting.scores.plan_warnings import knife_edge_warning
from gapgrad_core.errors import first_few
from gapgrad_core.views.error_rates import finding_caveat
from gapgrad_core.views.finding_text import (
    NOT_A_RULING,
    finding_figures,
    finding_headline,
    finding_label,
    finding_precision,
    finding_rule,
    sampler_sentences,
)
from gapgrad_core.views.tables import Table
from gapgrad_core.views.words import cap_text, gap_claim, gap_text, lower_label, weight_text

NOT_INTENT = "A weight describes a map. It does not show what the people who drew it intended."


def count_in_words(count: int, plans: int) -> str:
    """A count with its share.

    >>> count_in_words(7, 200), count_in_words(1, 5000)
    ('7 of 200 (3.5%)', '1 of 5,000 (0.02%)')
    """
    return f"{count:,} of {plans:,} ({_share(count, plans)})"


def _share(count: int, plans: int) -> str:
    """With enough decimals that only none reads as 0% and only all as 100%."""
    fewer = min(count, plans - count)
    decimals = max(1, math.ceil(math.log10(plans / fewer / 100))) if fewer else 0
    return f"{count / plans:.{decimals}%}"


def baseline_sentences(result: Result) -> list[str]:
    """What the baseline shows, the verdict first. See also `method_sentences` and `baseline.warnings`."""
    baseline = result.baseline
    if baseline is None:
        return ["No party-blind baseline was run."]
    sentences = [
        baseline_verdict(baseline),
        *_outcome_sentences(baseline),
        partisan_weight_sentence(result),
        _gap_sentence(baseline, result.scale),
    ]
    return [sentence for sentence in sentences if sentence]


def baseline_verdict(baseline: Baseline) -> str:
    """The finding, in the words of an assessment's."""
    finding = baseline.finding
    if baseline.efficiency_gap is None:
        return "These units have no votes, so the baseline compares shapes alone and makes no partisan test."
    if finding is None:
        return (
            "This run was saved before GapGrad tested expected seats, and did not keep its party-blind maps. So its "
            "baseline describes the plan and makes no partisan test. Assess the plan to get one."
        )
    if finding.kind == "inconclusive":
        reason = "disagree with each other" if finding.doubt == "chains" else "are too few to place the plan"
        return (
            f"The baseline cannot tell whether this plan is a gerrymander: its party-blind maps {reason}. "
            f"Assess the plan, which samples further, or ask for more maps. {finding_figures(finding)}"
        )
    caveat = [finding_caveat()] if finding.kind == "advantage" else []
    return " ".join([finding_headline(finding), finding_figures(finding), *caveat, NOT_A_RULING])


def partisan_weight_sentence(result: Result) -> str | None:
    """What must stand beside a partisan weight, wherever one is shown. None if the result has no such weight."""
    objective = next((name for name in result.objectives if OBJECTIVES[name].is_partisan), None)
    if objective is None:
        return None
    label, baseline = OBJECTIVES[objective].label, result.baseline
    if baseline is None:
        return (
            f"Party-blind plans can also get a weight on {label}, and no baseline was run to say how often. "
            f"{NOT_INTENT}"
        )
    if objective not in baseline.objectives:
        return f"Every plan in the baseline scores the same on {label}, so its weight tells none apart. {NOT_INTENT}"
    scale = _sampled_scale(result.scale)
    weight = baseline.fits[scale].weights[objective]
    return (
        f"Party-blind plans get a weight on {label} too, with a median of {weight_text(weight.median)} on the {scale} "
        f"scale. Weighed alike, with population capped at {cap_text(baseline.max_deviation)}, "
        f"{count_in_words(weight.at_least, baseline.plans)} of them get at least as much as this plan. {NOT_INTENT}"
    )


def _sampled_scale(scale: str) -> str:
    """A baseline has no figures on the attainable scale."""
    return scale if scale in SAMPLE_FREE_SCALES else "relative"


def _outcome_sentences(baseline: Baseline) -> list[str]:
    gap = baseline.efficiency_gap
    if gap is None or baseline.dem_seats is None or baseline.rep_seats is None:
        return []
    won, plans = baseline.rep_seats, baseline.plans
    return [
        f"On these votes, Democrats win {_seats(baseline.dem_seats.studied)} and Republicans {won.studied:g}. "
        f"Of the {plans:,} party-blind plans, {plans - won.at_least:,} give Republicans fewer seats, "
        f"{won.at_least + won.at_most - plans:,} the same number and {plans - won.at_most:,} more.",
        f"The efficiency gap is {gap_in_words(gap.studied)}; the party-blind median is {gap_in_words(gap.median)}. "
        f"By that measure, {count_in_words(gap.at_least, plans)} party-blind plans are at least as good for "
        f"Republicans, and {count_in_words(gap.at_most, plans)} at least as good for Democrats.",
    ]


def _gap_sentence(baseline: Baseline, scale: str) -> str | None:
    if not baseline.fits:
        return None
    scale = _sampled_scale(scale)
    gap = baseline.fits[scale].gap
    return (
        f"The median party-blind plan has a gap of {gap_text(gap.median, scale, exact=False)} on the {scale} scale. "
        f"Weighed alike, {count_in_words(gap.at_most, baseline.plans)} of them have a gap no larger than this plan's."
    )


def method_sentences(result: Result) -> list[str]:
    """How the baseline's sample was drawn, and how well its chains agree."""
    baseline = result.baseline
    if baseline is None:
        return []
    agreement, has_counties = baseline.agreement, result.study.graph.county is not None
    # The first release kept no maps, and had a sampler of its own.
    counties = f"{county_habit(result.settings)}, " if result.sample and has_counties else ""
    drawn = (
        f"The party-blind plans were drawn by ReCom, without election data, in {agreement.chains} chains from "
        f"independent starts, {agreement.steps_between:,} steps apart. They are contiguous and within "
        f"{cap_text(baseline.max_deviation)} of equal population, {counties}and follow no legal rule that was not "
        "held. ReCom leans toward compact districts, so the shares describe its plans and not all lawful plans."
    )
    if result.sample:
        drawn += f" {sampler_sentences(result.settings, result.problem)}"
    if baseline.searched_again:
        drawn += " To rank its weights and gap among theirs, the studied plan was weighed again under that cap."
    mixed = f"{agreement.distinct_plans:,} of the {baseline.plans:,} plans are distinct."
    if agreement.worst_r_hat is not None:
        mixed += (
            f" The largest R-hat is {agreement.worst_r_hat:.3f} (1 means that the chains agree), and the smallest "
            f"effective sample size is {agreement.least_effective_size:,.0f}."
        )
    return [drawn, mixed, *([finding_rule(), finding_precision(baseline.finding)] if baseline.finding else [])]


def baseline_table(baseline: Baseline, scale: str) -> Table:
    """Each figure of the studied plan, and where it falls among the party-blind plans."""

    def row(label: str, standing: Standing, show: Callable[[float], str], own: str = "") -> list[str]:
        shares = [_share(count, baseline.plans) for count in (standing.at_least, standing.at_most)]
        return [label, own or show(standing.studied), show(standing.median), *shares]

    rows, scale = [], _sampled_scale(scale)
    if finding := baseline.finding:
        seats = Standing(finding.expected_seats, finding.sampled)
        rows.append(row("Expected Democratic seats", seats, "{:.2f}".format))
    if baseline.dem_seats and baseline.rep_seats and baseline.efficiency_gap:
        rows += [
            row("Democratic seats", baseline.dem_seats, "{:g}".format),
            row("Republican seats", baseline.rep_seats, "{:g}".format),
            row("Efficiency gap (more is better for Republicans)", baseline.efficiency_gap, gap_in_words),
        ]
    for name, value in baseline.values.items():
        if not OBJECTIVES[name].uses_votes:
            rows.append(row(f"{OBJECTIVES[name].label}; less is better", value, "{:.4g}".format))
    if fit := baseline.fits.get(scale):
        # The plan's own weights and gap are the main analysis's to give.
        for name, weight in fit.weights.items():
            rows.append(row(f"Weight on {OBJECTIVES[name].label} ({scale} scale)", weight, weight_text, "–"))
        rows.append(row(f"Gap found ({scale} scale)", fit.gap, lambda gap: gap_text(gap, scale, exact=False), "–"))
    return Table(["Figure", "This plan", "Party-blind median", "With at least as much", "With at most as much"], rows)


def sensitivity_sentences(sensitivity: Sensitivity) -> list[str]:
    """Whether any finding holds, which other conclusions do, the close districts, and what was not varied."""
    main, retests = sensitivity.main, sensitivity.retests
    none_leads = main.leading is None and len(main.weights) > 1
    return [
        *([_retest_sentence(retests)] if retests and retests.trials else []),
        *(conclusion_sentence(conclusion, main) for conclusion in sensitivity.conclusions),
        *["The main analysis's weight ranges overlap, so no objective clearly has the largest weight."] * none_leads,
        *map(knife_edge_warning, sensitivity.knife_edges),
        *dict.fromkeys([*(retests.skipped if retests else ()), *sensitivity.skipped]),
    ]


def _retest_sentence(retests: Retests) -> str:
    changes: dict[str, list[str]] = {}
    for trial in retests.trials:
        changes.setdefault(finding_label(trial.kind, trial.party), []).append(trial.label)
    usual, *others = sorted(changes, key=lambda label: -len(changes[label]))
    count = f"{len(changes[usual])} of" if others else "all"
    exceptions = (f" It is “{label}” with {first_few(changes[label], len(changes[label]))}." for label in others)
    return f"The finding on expected seats is “{usual}” in {count} {len(retests.trials)} retests.{''.join(exceptions)}"


def conclusion_sentence(conclusion: Conclusion, main: Variation) -> str:
    held, failed, unsettled = conclusion.held, conclusion.failed, conclusion.unsettled
    total = len(held) + len(failed) + len(unsettled)
    parts = [_finding(conclusion.topic, main)]
    if conclusion.holds_throughout:
        parts.append(f"This holds in every variation that bears on it ({total}).")
    elif held:
        parts.append(f"This holds in {len(held)} of the {total} variations that bear on it.")
    elif failed:
        parts.append(f"This fails in {len(failed)} of the {total} variations that bear on it.")
    if failed:
        parts.append(f"It does not hold with {first_few(failed, shown=total)}.")
    if unsettled and conclusion.topic == "beaten":
        which = first_few(unsettled, shown=total) if held or failed else f"any of the {total} variations"
        parts.append(f"With {which}, a short search found no such plan. That does not prove that there is none.")
    elif unsettled:
        parts.append(f"With {first_few(unsettled, shown=total)}, the weights' ranges overlap and none leads.")
    if conclusion.topic == "leading" and OBJECTIVES[str(main.leading)].is_partisan:
        parts.append(f"Party-blind plans can get such a weight too: the baseline says how often. {NOT_INTENT}")
    return " ".join(parts)


def _finding(topic: str, main: Variation) -> str:
    match topic:
        case "beaten" if main.beaten:
            return "Another plan is better on one objective and no worse on any."
        case "beaten":
            verb = "exists" if main.exact else "was found"
            return f"No plan {verb} that is better on one objective and no worse on any."
        case "leading":
            leader = "Compactness" if main.leading in COMPACTNESS else OBJECTIVES[str(main.leading)].label
            return f"{leader} has the largest weight."
        case "favoured":
            return f"The efficiency gap favours {favoured_party(main.efficiency_gap or 0) or 'neither party'}."
        case _:
            return f"The seats divide {main.dem_seats} Democratic to {main.rep_seats} Republican."


def sensitivity_table(sensitivity: Sensitivity) -> Table:
    """A row for the main analysis and for each variation."""
    has_votes = sensitivity.main.efficiency_gap is not None
    rows = []
    for each in (sensitivity.main, *sensitivity.variations):
        weights = ", ".join(f"{lower_label(name)} {weight_text(weight)}" for name, weight in each.weights.items())
        beaten = "yes" if each.beaten else "no" if each.exact else "none found"
        gap = gap_claim(each.gap, each.scale, each.exact)
        rows.append([each.label[0].upper() + each.label[1:], weights, gap, beaten])
        if has_votes:
            rows[-1] += [f"{each.dem_seats}–{each.rep_seats}", gap_in_words(each.efficiency_gap or 0)]
    header = ["Variation", f"Weights ({sensitivity.main.scale} scale unless named)", "Gap", "Beaten"]
    return Table([*header, *(["Seats (D–R)", "Efficiency gap"] * has_votes)], rows)


def _seats(count: float) -> str:
    return f"{count:g} seat{'' if count == 1 else 's'}"
