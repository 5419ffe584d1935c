"""The finding in plain words, for the pages, the command line and reports. No other wording may say who is favoured."""

import numpy as np

from gapgrad_core.analysis.records.finding import LEAST_SHIFT, LEVEL, Finding
from gapgrad_core.analysis.settings import SAMPLER_SETTINGS, Settings
from gapgrad_core.districting.model.problem import Problem
from gapgrad_core.districting.model.seats import PARTIES
from gapgrad_core.districting.sampling.blind_graph import surcharges
from gapgrad_core.districting.sampling.steps import TREES_PER_STEP

NOT_A_RULING = "This describes the map. It does not show what anyone intended, or whether the plan is lawful."

_SAME_SEATS = 1e-9
_LINES = {"county": "a county line", "region": "a town's or community's line", "prior": "the earlier plan's borders"}


def finding_label(kind: str, party: str | None) -> str:
    """A few words, for a table or a badge.

    >>> finding_label("advantage", "republicans"), finding_label("ordinary", None)
    ('Advantage for Republicans', 'Ordinary')
    """
    name = str(party).capitalize()
    leaning = {"advantage": f"Advantage for {name}", "toward_balance": f"Leans to {name}, toward balance"}
    return leaning.get(kind, kind.capitalize())


def finding_headline(finding: Finding) -> str:
    """One sentence that answers whether the plan is gerrymandered."""
    if finding.doubt == "chains":
        return (
            "The test cannot yet tell whether this plan is a gerrymander: its samples of party-blind maps disagree, so "
            "run it again at a higher effort or with looser rules."
        )
    if finding.kind == "inconclusive":
        return (
            f"The test cannot yet tell whether this plan is a gerrymander: its shift of {_rough_seats(finding.shift)} "
            f"toward {'Democrats' if finding.shift > 0 else 'Republicans'} is too close to the line to call, so run it "
            "again at a higher effort."
        )
    if np.abs(finding.sampled - finding.expected_seats).max() <= _SAME_SEATS:
        return "This test has nothing to go on here: every party-blind map gives the very same result as the plan."
    if finding.party is None:
        place = "is in the range of" if finding.p > LEVEL else f"is within {LEAST_SHIFT} of a seat of"
        return f"This test finds no partisan gerrymander: the plan's result {place} party-blind maps."
    lean = f"favours {finding.party.capitalize()} more than party-blind maps do, by {_rough_seats(finding.shift)}"
    if finding.kind == "advantage":
        return f"This plan shows the pattern of a partisan gerrymander: it {lean}."
    return f"This plan {lean}, but that offsets the state's geography, which is not the pattern of a gerrymander."


def finding_figures(finding: Finding) -> str:
    """One sentence with the figures behind the headline."""
    return (
        f"Democrats can expect {finding.expected_seats:.2f} seats under it, against {finding.sample_mean:.2f} on "
        f"average in {len(finding.sampled):,} party-blind maps ({p_text(finding.p)}); "
        f"a balanced result is {finding.balanced:.2f}."
    )


def finding_precision(finding: Finding) -> str:
    """How far the sample can be relied on."""
    low, high = np.quantile(finding.sampled, [0.025, 0.975])
    least, most = finding.p_range
    span = f"as high as {most:.3f}" if least < 0.0005 else f"from {least:.3f} to {most:.3f}"
    return (
        f"Of the party-blind maps, 95% give Democrats from {low:.2f} to {high:.2f} expected seats. The maps are drawn "
        f"in chains, and count for about {finding.effective_size:,.0f} independent ones, so p could be {span}."
    )


def finding_rule() -> str:
    """The thresholds, which are the same for every state and both parties."""
    return (
        f"A plan leans to a party if its expected seats are unusual among party-blind maps (two-sided p of {LEVEL} or "
        f"less) and at least {LEAST_SHIFT} of a seat from their average. The lean is an advantage if the plan also "
        "ends further from a balanced result than that average."
    )


def sampler_sentences(settings: Settings, problem: Problem) -> str:
    """What another expert needs in order to draw the same kind of map."""
    pair = {
        "districts": "two neighbouring districts, every such pair being equally likely",
        "cut_edges": "the two districts beside a random cut edge",
    }[settings.pair_choice]
    extras = [
        f", plus {charge:g} if it crosses {_LINES[partition]}"
        for partition, charge in surcharges(problem, settings.county_surcharge).items()
        if charge
    ]
    preferred = " Of several such edges, it takes one with the most added weight." * bool(extras)
    return (
        f"A step merges {pair}. Each edge between their units gets a random weight from 0 to 1{''.join(extras)}. The "
        "step removes one edge of the minimum spanning tree, if that leaves two districts of equal enough population; "
        f"otherwise it tries another tree, up to {TREES_PER_STEP}.{preferred}"
    )


def other_sampler_note(settings: Settings) -> str:
    """Empty if the party-blind maps were drawn in the usual way.

    >>> other_sampler_note(Settings())
    ''
    """
    if all(getattr(settings, name) == getattr(Settings, name) for name in SAMPLER_SETTINGS):
        return ""
    return "The party-blind maps were not drawn with the usual settings, on which the error rates were measured."


def lean_caution(kind: str, party: str | None, explanation: str) -> str:
    """What to say of a closest explanation that is a party's, when the plan was not found to lean to that party.

    >>> lean_caution("ordinary", None, "democrats"), lean_caution("advantage", "democrats", "democrats")
    ('no sign of a lean', '')
    >>> lean_caution("inconclusive", None, "republicans"), lean_caution("inconclusive", None, "neutral")
    ('not enough to settle the finding', '')
    """
    if explanation not in PARTIES or explanation == party:
        return ""
    return "not enough to settle the finding" if kind == "inconclusive" else "no sign of a lean"


def p_text(p: float) -> str:
    """With enough digits to show which side of the line it is on.

    >>> p_text(0.001998), p_text(0.05049), p_text(0.62)
    ('p = 0.002', 'p = 0.0505', 'p = 0.62')
    """
    return f"p = {p:.{3 if abs(p - LEVEL) < 0.005 else 2}g}"


def shift_text(shift: float) -> str:
    """A difference in the Democrats' seats, with the party that gains.

    >>> shift_text(-1.874), shift_text(0.001)
    ('1.87 toward Republicans', '0.00')
    """
    size = f"{abs(shift):.2f}"
    return size if size == "0.00" else f"{size} toward {'Democrats' if shift > 0 else 'Republicans'}"


def _rough_seats(shift: float) -> str:
    size = round(abs(shift), 1)
    return "about one seat" if size == 1 else f"about {size:g} {'seats' if size > 1 else 'of a seat'}"
