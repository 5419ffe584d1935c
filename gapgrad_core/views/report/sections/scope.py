"""The sections that say how far the opinions reach, and who gives them."""

from collections.abc import Iterator
from dataclasses import replace

from gapgrad_core.analysis.evidence.cautions import county_habit
from gapgrad_core.analysis.evidence.sensitivity import COMPACTNESS
from gapgrad_core.analysis.records.assessment import Assessment
from gapgrad_core.analysis.records.result import Result
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.districting.sampling.blind_graph import kept_rules
from gapgrad_core.views import baseline_text
from gapgrad_core.views.assessment_text import EXPLANATION_TITLES, GAP_IS_A_BOUND
from gapgrad_core.views.error_rates import error_rate_sentences, error_rate_table
from gapgrad_core.views.proof_text import proof_sentences
from gapgrad_core.views.report.document import Draft
from gapgrad_core.views.report.sections import wording
from gapgrad_core.views.report.sections.wording import Run, analyses_of, finding_of, for_a_judge, listed, units_of
from gapgrad_core.views.tables import Table
from gapgrad_core.views.words import GLOSSARY, cap_text, gap_claim

_NOT_HELD = "Not held."
_CRITERIA = {
    "Compact districts": COMPACTNESS,
    "Counties kept whole": ("county_splits",),
    "Minority districts": ("minority_districts",),
    "Towns and communities kept whole": ("region_splits",),
    "Cores of earlier districts": ("people_moved",),
    "Incumbents kept apart": ("incumbent_pairings",),
}
_OUTSIDE_THE_MODEL = ("Voting Rights Act", "Competitive districts", "Any other rule of state law")


def rules(draft: Draft, run: Run) -> None:
    draft.section(wording.RULES)
    draft.say(
        "A rule is “held” if the other maps were made to keep it. One that is not held could account for the plan, or "
        "bar a map that it is compared with. This report gives no opinion on what the law requires."
    )
    rows = list(_rule_rows(run))
    if isinstance(run, Assessment):
        draft.table(
            "What the other maps had to respect.", Table(["Criterion", "Alternatives", "Party-blind maps"], rows)
        )
    else:
        draft.table(
            "What the alternatives had to respect.", Table(["Criterion", "Alternatives"], [r[:2] for r in rows])
        )
    if run.study.graph.groups:
        draft.say(
            "A count of majority-minority districts is no analysis under the Voting Rights Act. Nothing here "
            "measures how groups vote."
        )
    else:
        draft.say("The data has no figures on race, so the effect of any map on minority voters is not known.")


def _rule_rows(run: Run) -> Iterator[list[str]]:
    """Each criterion, with what the alternatives and the party-blind maps do about it."""
    study, problem = run.study, run.problem
    links = f" Links added to reach islands count as borders ({len(study.links):,})." if study.links else ""
    yield ["Districts in one piece", f"Held.{links}", "Held."]
    equal = _NOT_HELD if problem.cap is None else f"Held: within {cap_text(problem.cap)}."
    yield ["Equal population", equal + _weighed(run, ("population",)), equal]
    partisan = tuple(name for name, objective in OBJECTIVES.items() if objective.uses_votes)
    known = {"population", *partisan, *(name for names in _CRITERIA.values() for name in names)}
    own = {OBJECTIVES[each.name].label: (each.name,) for each in problem.criteria if each.name not in known}
    for criterion, names in (_CRITERIA | own | {"Partisan result": partisan}).items():
        held = [rule for rule in problem.rules if rule.name in names]
        words = (
            f"Held: {listed(rule.in_words(study.graph, problem.districts) for rule in held)}." if held else _NOT_HELD
        )
        blind = words if held and set(held) <= set(kept_rules(problem)) else _NOT_HELD
        if names == ("county_splits",) and study.level == "county":
            words = blind = (
                "Held: split only where the plan splits them." if study.merged_into else "Held: none is split."
            )
        elif names == ("county_splits",) and study.graph.county is not None:
            blind = f"No limit: they {county_habit(run.settings)}."
        elif names == COMPACTNESS and not held:
            blind = "Not held, but the way they are drawn favours it."
        yield [criterion, words + _weighed(run, names), blind]
    yield from ([criterion, "Not modelled.", "Not modelled."] for criterion in _OUTSIDE_THE_MODEL)


def _weighed(run: Run, names: tuple[str, ...]) -> str:
    return " Weighed as a priority." if any(name in run.problem.objectives for name in names) else ""


def proved_and_bounded(draft: Draft, run: Run) -> None:
    draft.section("What is proved, and what is a bound or an estimate")
    draft.say("Each standing below assumes that the data are right, and holds only for the rules and measures used.")
    rows = [["The figures of every map shown", "Computed from the data, with no search or sampling."]]
    if isinstance(run, Assessment) or any(each.baseline for each in analyses_of(run).values()):
        sampled = "Estimates from a random sample. They have sampling error, and depend on how the maps were drawn."
        rows.append(["The comparison with party-blind maps", sampled])
    if isinstance(run, Assessment):
        rows += _assessment_standings(run)
    else:
        for name, result in analyses_of(run).items():
            rows += _standings(result, "Second analysis: " if name == "second" else "")
    draft.table("The standing of each kind of statement.", Table(["Statement", "Standing"], rows))
    proved = run.explanations.get("neutral") if isinstance(run, Assessment) else run
    if proved and proved.proof and proved.scale != "relative":
        # That bound is on another scale than the opinions, and would read as a second figure for the same gap.
        proved = replace(proved, proof=replace(proved.proof, ceiling=None))
    if proved and proved.proof and not proved.proof.steps and not proved.proof.gap:
        draft.say(" ".join(["No plans were listed for a proof.", *map(for_a_judge, proof_sentences(proved))]))
    elif proved and (sentences := proof_sentences(proved)):
        opening = f"For the explanation “{EXPLANATION_TITLES['neutral']}”, a" if isinstance(run, Assessment) else "A"
        opening += " proof was attempted by listing every plan with short borders."
        draft.say(" ".join([opening, *map(for_a_judge, sentences)]))


def _assessment_standings(run: Assessment) -> Iterator[list[str]]:
    if run.reach:
        yield [
            "The range of expected seats",
            "A bound. Real maps reach both ends, so the true range is at least as wide, and the share of it that the "
            "plan takes may be smaller.",
        ]
    exact = [f"“{EXPLANATION_TITLES[name]}”" for name, result in run.explanations.items() if result.exact]
    if exact:
        yield [
            f"The gap under {listed(exact)}",
            "Exact for the scale used: proved against every map that keeps the rules.",
        ]
    if len(exact) < len(run.explanations):
        yield [f"The {'other ' * bool(exact)}gaps", f"Lower bounds. {GAP_IS_A_BOUND}"]
        yield [
            "Which explanation comes closest, and the weights",
            "The best against the maps found. They are not bounds: further maps could change them.",
        ]


def _standings(result: Result, prefix: str) -> list[list[str]]:
    if best := result.best_alternative:
        beaten = ["a single plan beats the studied one", f"Proved, by {best.plan.name}."]
    elif result.is_beating_settled:
        beaten = ["no single plan beats the studied one", "Proved against every plan that keeps the rules."]
    else:
        beaten = [
            "no single plan found beats the studied one",
            "Not proved of all plans. A longer search might find one.",
        ]
    if result.exact:
        has_ranges = result.candidates.complete or (result.proof is not None and result.scale in result.proof.ranges)
        gap = "Exact: proved against every plan that keeps the rules."
        weights = "Proved to give the least gap. "
        weights += (
            "Other weights in the ranges do almost as well." if has_ranges else "The true ranges may be narrower."
        )
    else:
        gap = f"A lower bound. {GAP_IS_A_BOUND if result.scale == 'attainable' else GLOSSARY['Lower bound']}"
        weights = "The best against the plans found. They are not bounds: further plans could move them either way."
    rows = [
        beaten,
        [f"the gap is {gap_claim(result.gap, result.scale, result.exact)}", gap],
        ["the weights and their ranges", weights],
    ]
    return [[prefix + claim if prefix else claim[0].upper() + claim[1:], standing] for claim, standing in rows]


def error_rates(draft: Draft, run: Run) -> None:
    draft.section("How often the test is wrong")
    opening = "These rates concern the test of whether a plan favours a party more than party-blind maps do."
    use = "That is the test behind the first opinion." if finding_of(run) else "That test was not run here."
    draft.say(
        f"{opening} {use}",
        *map(for_a_judge, error_rate_sentences()),
    )
    draft.table("What the test found on each kind of computer-drawn plan.", error_rate_table())


def limits(draft: Draft, run: Run) -> None:
    draft.section("Limits")
    items = [
        f"{baseline_text.NOT_INTENT} A plan can fit a priority by accident, or because the priority goes with one that "
        "was left out.",
        "The weights and the gap depend on the priorities chosen and on their scale. They take a plan's score to be a "
        "weighted sum, which a plan drawn by ranking criteria, or by bargaining, need not fit.",
        f"Every map here is made of whole {units_of(run.study)}. If the plan as adopted splits them, its figures here "
        "are those of its nearest likeness, and its population deviation can be far larger than the official one.",
    ]
    if finding_of(run):
        items.append(
            "The party-blind maps are one reasonable yardstick. They are not a sample of all lawful maps, and another "
            "way of drawing them could give other figures. An ordinary result does not show that a plan is neutral: "
            "the test can miss a small advantage, and looks at the whole state and not at any one district."
        )
    if run.study.graph.dem is not None:
        items.append(
            "Votes come from past elections and count two parties only. Other candidates, incumbents, turnout or years "
            "would give other figures. The efficiency gap jumps when a close district changes hands."
        )
    if "perimeter" in run.problem.objectives:
        items.append("Border lengths depend on how finely the map is drawn. Winding rivers and coasts lengthen them.")
    draft.bullets(items)


def signature(draft: Draft, author: str, qualifications: str) -> None:
    draft.section("Qualifications and signature")
    draft.say(*(qualifications.strip().splitlines() or ["[The author's qualifications have not been entered.]"]))
    draft.say("The figures and wording of this report were produced by the program GapGrad. Signing adopts them.")
    draft.signature(author)
