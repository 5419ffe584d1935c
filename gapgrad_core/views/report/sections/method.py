"""Appendix C: the method, with its formulas."""

from gapgrad_core.analysis.records.assessment import Assessment
from gapgrad_core.analysis.records.baseline import MOST_R_HAT
from gapgrad_core.analysis.records.finding import LEVEL
from gapgrad_core.analysis.records.result import Result
from gapgrad_core.analysis.scoring.scorecard import score
from gapgrad_core.analysis.settings import METHODS
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.views.baseline_text import method_sentences
from gapgrad_core.views.finding_text import sampler_sentences
from gapgrad_core.views.report.document import Draft
from gapgrad_core.views.report.sections import formulas
from gapgrad_core.views.report.sections.wording import Run, analyses_of, finding_of
from gapgrad_core.views.words import GLOSSARY, number


def method(draft: Draft, run: Run) -> None:
    draft.appendix("Method and formulas")
    draft.say("In the formulas, k is the number of districts, d is a district, and u, v and c are units.")
    analyses = list(analyses_of(run).values())
    if finding_of(run) or any(each.baseline for each in analyses):
        draft.subsection("The party-blind maps and the test")
        if isinstance(run, Assessment):
            _sampling(draft, run)
        draft.say(*dict.fromkeys(" ".join(method_sentences(each)) for each in analyses if each.baseline))
    if finding_of(run):
        _test(draft, run)
    if analyses:
        _inverse(draft, run, analyses[0])
    _measures(draft, run)


def _sampling(draft: Draft, run: Assessment) -> None:
    sample, r_hat = run.sample, run.finding.r_hat
    agreement = "Their agreement could not be measured."
    if r_hat is not None:
        agreement = f"Their R-hat is {r_hat:.3f}: 1 is full agreement, and above {MOST_R_HAT} no finding is made."
    draft.say(
        "The maps were drawn by recombination (ReCom; DeFord, Duchin and Solomon, 2021). "
        f"{sampler_sentences(run.settings, run.problem)} There were "
        f"{sample.chains} chains of such steps, from random starts that owe nothing to the plan, and a map was kept "
        f"every {sample.steps_between:,} steps. {agreement} Votes decide only when the sampling stops: it goes on, up "
        f"to a limit, while it is unclear whether p is above or below {LEVEL}."
    )


def _test(draft: Draft, run: Run) -> None:
    draft.say(
        "A party's expected seats come from its share of the two-party vote in each district. Φ is the standard normal "
        f"distribution function, and the spread σ is {number(run.study.graph.spread)}:"
    )
    draft.formula(formulas.EXPECTED_SEATS, "expected seats = sum over districts of Φ((share − ½) ÷ σ)")
    draft.say("The balanced result, which is kept between none and all of the seats, is:")
    draft.formula(formulas.BALANCED, "balanced result = k × (2 × statewide share − ½)")
    draft.say("If m of the n party-blind maps go at least as far as the plan in its direction, then:")
    draft.formula(formulas.P_VALUE, "p = the lesser of 1 and 2(m + 1) ÷ (n + 1)")
    if isinstance(run, Assessment):
        draft.say("The plan's place in the range of maps found is measured toward the end on its own side:")
        draft.formula(formulas.SHARE_TAKEN, "share of the way = (plan's seats − median) ÷ (seats at that end − median)")


def _inverse(draft: Draft, run: Run, first: Result) -> None:
    draft.subsection("The weights and the gap")
    draft.say(
        "The method is inverse optimisation, after Smith and Boutilier, “Gap-gradient methods for solving generalized "
        "mixed integer inverse optimization” (arXiv:2406.09457). The weights w are zero or more and add up to one, j "
        "is an objective, and x is any map that keeps the rules:"
    )
    draft.formula(
        formulas.GAP,
        "score = sum of weight × value ÷ divisor; gap = least over weights of (plan's score − best score)",
    )
    own = (
        "The plan is one of its own rivals, so its gap cannot be negative."
        if first.plan_is_candidate
        else "The plan is not one of its own rivals, so its gap can be negative."
    )
    found = _how_found(first)
    if isinstance(run, Assessment):
        found = (
            f"The rivals come from a search for each explanation ({run.settings.effort} effort, seed "
            f"{run.settings.seed}), and from the party-blind maps that keep the rules. Every one counts in all four."
        )
    draft.say(
        f"The divisors are those of the {first.scale} scale. {GLOSSARY[f'{first.scale.capitalize()} scale']}",
        f"{found} {own} The weights were found by this method: {METHODS[run.settings.method]}.",
    )


def _how_found(result: Result) -> str:
    settings = result.settings
    if result.candidates.complete:
        return "The rivals were found by enumerating the plans, passing over only those proved to be beaten or matched."
    if result.growth:
        listing = ", and by listing plans with short borders" if result.proof and result.proof.steps else ""
        return (
            f"The rivals were found by a randomised search of {result.growth[-1].steps:,} steps "
            f"({settings.effort} effort, seed {settings.seed}){listing}."
        )
    if result.proof:
        listing = ", and from listing plans with short borders" if result.proof.steps else ""
        return f"The rivals come from a search (seed {settings.seed}){listing}."
    if settings.preset and not result.exact:
        return f"The rivals are plans of graphs coarsened at random (seed {settings.seed})."
    return "The rivals were found by mixed-integer programming, with the solver CBC."


def _measures(draft: Draft, run: Run) -> None:
    variations = run.sensitivity.variations if isinstance(run, Result) and run.sensitivity else ()
    uses = (
        run.problem.objectives,
        *(each.values for each in analyses_of(run).values()),
        (rule.name for rule in run.problem.rules),
        *(each.weights for each in variations),
    )
    draft.subsection("The objectives and rules")
    draft.say("Less is better for each. The name in brackets is the one that commands use.")
    for name in dict.fromkeys(name for use in uses for name in use):
        objective = OBJECTIVES[name]
        _define(
            draft,
            f"{objective.label} [{name}]. {objective.meaning}",
            formulas.OBJECTIVE_FORMULAS.get(name),
            objective.formula,
        )
    defined = {
        name: each
        for name, each in score(run.study).metrics.items()
        if each.value is not None and name in formulas.METRIC_FORMULAS
    }
    if defined:
        draft.subsection("The customary measures")
    for name, metric in defined.items():
        _define(draft, f"{metric.label}. {metric.direction}", formulas.METRIC_FORMULAS[name], metric.formula)


def _define(draft: Draft, words: str, source: str | None, reading: str) -> None:
    if source is None:
        draft.say(f"{words} Its value is: {reading}.")
    else:
        draft.say(words)
        draft.formula(source, reading)
