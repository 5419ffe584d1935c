"""Whether the finding holds under other reasonable choices, changed one at a time."""

from collections.abc import Iterator
from dataclasses import replace

from gapgrad_core.analysis.case import Case
from gapgrad_core.analysis.evidence.finding import blind_sampler, finding_of, reach_finding
from gapgrad_core.analysis.records.finding import Finding, Retest, Retests
from gapgrad_core.analysis.settings import Settings
from gapgrad_core.control import Progress, checkpoint, quiet
from gapgrad_core.districting.model.graph import SEAT_DEM, SEAT_REP
from gapgrad_core.districting.model.sample import Sample
from gapgrad_core.districting.model.study import Election, Study
from gapgrad_core.districting.sampling.blind_graph import PAIR_CHOICES
from gapgrad_core.districting.sampling.recom import ToleranceNotMet
from gapgrad_core.districting.scores.partisan import swung
from gapgrad_core.errors import first_few
from gapgrad_core.parallel import Runner

SWING = 0.05
SPREADS = (0.03, 0.05, 0.07)
OTHER_SEEDS = 2
OTHER_ELECTIONS = 6

_PAIR_LABELS = {
    "districts": "a sampler that redraws all borders equally often",
    "cut_edges": "a sampler that redraws long borders more often",
}


def retest_finding(
    case: Case, sample: Sample, runner: Runner, progress: Progress = quiet, plans: int | None = None
) -> Retests:
    """Other votes and spreads are judged on the same maps. Other samplers and seeds each get a new sample.

    That is of `plans` plans, as a baseline's is, or by default as large as the finding needs.
    """
    skipped: list[str] = []
    trials = []
    for family, label, study in _other_votes(case.study, skipped):
        checkpoint()
        trials.append(_retest(family, label, finding_of(replace(case, study=study), sample)))
    changes = list(_other_samples(case, skipped))
    for index, (family, label, settings) in enumerate(changes):
        progress(f"Testing again with {label}", index / len(changes))
        try:
            trials.append(_retest(family, label, _found_afresh(replace(case, settings=settings), plans, runner)))
        except ToleranceNotMet as error:
            skipped.append(f"The test with {label} gave no answer: {error.cause}")
    return Retests(tuple(trials), tuple(skipped))


def _other_samples(case: Case, skipped: list[str]) -> Iterator[tuple[str, str, Settings]]:
    settings = case.settings
    if case.study.graph.county is None:
        reason = "every map is made of whole counties" if case.study.level == "county" else "the units have no counties"
        skipped.append(f"The county rule was not varied, because {reason}.")
    else:
        own = settings.county_surcharge
        for label, surcharge, applies in (
            ("maps that ignore counties", 0.0, own > 0),
            ("maps that keep counties whole less strictly", 0.5, own > 0.5),
            ("maps that keep counties whole more strictly", 1.0, own < 1),
        ):
            if applies:
                yield "counties", label, replace(settings, county_surcharge=surcharge)
    # Two districts make only one pair.
    for choice in PAIR_CHOICES if case.plan.districts > 2 else ():
        if choice != settings.pair_choice:
            yield "pairs", _PAIR_LABELS[choice], replace(settings, pair_choice=choice)
    for seed in range(settings.seed + 1, settings.seed + 1 + OTHER_SEEDS):
        yield "seed", f"seed {seed}", replace(settings, seed=seed)


def _found_afresh(case: Case, plans: int | None, runner: Runner) -> Finding:
    if plans is None:
        return reach_finding(case, runner)[1]
    return finding_of(case, blind_sampler(case, runner).sample(plans))


def other_elections(study: Study, in_use: str | None, skipped: list[str]) -> list[str]:
    """The latest few, with a sentence in `skipped` if there are none or more."""
    others = sorted(set(study.elections) - {in_use}, key=lambda name: (_year(name), name), reverse=True)
    if not others:
        skipped.append("The election was not varied, because these units have votes from only one.")
    if left_out := others[OTHER_ELECTIONS:]:
        skipped.append(f"Only the {OTHER_ELECTIONS} latest other elections were tried, not {first_few(left_out)}.")
    return others[:OTHER_ELECTIONS]


def swings_of(votes: Election) -> Iterator[tuple[str, Election]]:
    """The same swing to each party, with its label."""
    yield f"a {100 * SWING:.0f}-point swing to Democrats", Election(*swung(votes.dem, votes.rep, SWING))
    rep, dem = swung(votes.rep, votes.dem, SWING)
    yield f"a {100 * SWING:.0f}-point swing to Republicans", Election(dem, rep)


def _other_votes(study: Study, skipped: list[str]) -> Iterator[tuple[str, str, Study]]:
    graph, in_use = study.graph, study.seat_elections or (study.election,)
    for name in other_elections(study, in_use[0] if len(in_use) == 1 else None, skipped):
        yield "election", f"votes from {name}", study.with_votes(name, study.elections[name])
    for label, votes in swings_of(Election(graph.columns[SEAT_DEM], graph.columns[SEAT_REP])):
        yield "swing", label, study.with_votes(label, votes)
    for spread in SPREADS:
        if spread != graph.spread:
            yield (
                "spread",
                f"a spread of {100 * spread:.0f} points",
                replace(study, graph=replace(graph, spread=spread)),
            )


def _year(election: str) -> int:
    ending = election[-4:]
    return int(ending) if ending.isdecimal() else 0


def _retest(family: str, label: str, finding: Finding) -> Retest:
    return Retest(family, label, finding.kind, finding.party, finding.p, finding.shift)
