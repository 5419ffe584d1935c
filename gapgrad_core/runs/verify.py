"""Recheck a saved run from the file alone, sharing no code with the search, the scorer or the solver that made it."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from itertools import islice
from typing import Any

import numpy as np

from gapgrad_core.errors import SolverError
from gapgrad_core.runs.archive import RunSource, unpacked
from gapgrad_core.runs.kinds import DamagedRun, Node
from gapgrad_core.runs.recheck.answer import Answer
from gapgrad_core.runs.recheck.assessment import AssessmentCheck
from gapgrad_core.runs.recheck.baseline import BaselineCheck
from gapgrad_core.runs.recheck.faults import Faults, differs, first_difference
from gapgrad_core.runs.recheck.finding import finding_faults, retest_faults
from gapgrad_core.runs.recheck.limits import needs_rerun, unchecked
from gapgrad_core.runs.recheck.recount import Recount, Rules
from gapgrad_core.runs.recheck.sample import sample_faults, typical_faults
from gapgrad_core.runs.recheck.variations import sensitivity_faults

FAULTS_SHOWN = 5
"""For each check."""

_WHOLE = "The file is whole and matches its checksums"
_FINDING = "The finding follows from the party-blind maps"
_RETESTS = "The retests with other elections, swings and spreads follow from the party-blind maps"


@dataclass(frozen=True)
class Check:
    claim: str
    faults: tuple[str, ...]
    """The first few; empty if the claim holds."""


@dataclass(frozen=True)
class Verification:
    checks: tuple[Check, ...]
    needs_rerun: tuple[str, ...] = ()
    """What only repeating the analysis can check, a sentence each."""
    unchecked: tuple[str, ...] = ()
    """What nothing in the file can show."""
    fingerprint: str | None = None
    """The SHA-256 of the run's contents, which its reports print too. None if they cannot be read."""

    @property
    def faults(self) -> tuple[str, ...]:
        return tuple(fault for check in self.checks for fault in check.faults)

    @property
    def passed(self) -> bool:
        return not self.faults

    def to_dict(self) -> dict[str, Any]:
        """What `gapgrad verify --json` prints."""
        return {"passed": self.passed, "faults": self.faults, **asdict(self)}


def verify_run(source: RunSource) -> Verification:
    """Recheck a run, from its path or its bytes. A damaged or edited one gives a verification that has not passed.

    Raises:
        InputError: The file is missing, too large, no run file, or from a newer version of the format.
    """
    try:
        run, _, fingerprint, altered, _ = unpacked(source)
    except DamagedRun as damage:
        return Verification((Check(_WHOLE, (f"The file is damaged or was edited: {damage.fault}.",)),))
    with np.errstate(all="ignore"):
        recount = Recount(run)
        checks = [
            Check(_WHOLE, tuple(f"{member} does not match its checksum." for member in altered)),
            _checked("The units add up to the studied plan's district totals", _input_faults(run, recount)),
            _checked("Each documented measure has its documented definition", recount.definition_faults()),
        ]
        if not checks[-1].faults:
            checks += _result_checks(run.result, recount) if run.result else _assessment_checks(run.assessment, recount)
    return Verification(tuple(checks), tuple(needs_rerun(run)), tuple(unchecked(recount)), fingerprint)


def _result_checks(result: Node, recount: Recount) -> Iterator[Check]:
    yield from _analysis_checks(Answer(result, recount), result.sample)
    if second := result.second:
        yield _checked("The second analysis has the first one's rules", _second_faults(result))
        yield from _of_part("Second analysis", _analysis_checks(Answer(second, recount), second.sample))


def _assessment_checks(assessment: Node, recount: Recount) -> Iterator[Check]:
    whole = AssessmentCheck(assessment, recount)
    yield _sample_check(assessment.sample, recount, whole.rules)
    yield _checked(_FINDING, finding_faults(assessment.finding, assessment.sample, recount))
    if assessment.retests:
        yield _checked(_RETESTS, retest_faults(assessment.retests, assessment.sample, recount))
    for name, answer in whole.answers.items():
        yield from _of_part(f"Explanation '{name}'", _analysis_checks(answer, assessment.sample))
    if assessment.reach:
        yield _checked("The explanations share their rules and every rival found", whole.pool_faults())
        yield _checked(
            "Real maps reach both ends of the attainable range, and give the share taken", whole.reach_faults()
        )


def _sample_check(sample: Node, recount: Recount, rules: Rules) -> Check:
    claim = f"Each party-blind map ({len(sample.assignments):,}) is contiguous, and keeps the cap and its rules"
    return _checked(claim, sample_faults(sample, recount, rules))


def _of_part(part: str, checks: Iterator[Check]) -> Iterator[Check]:
    for check in checks:
        faults = tuple(f"{part}: {fault}" for fault in check.faults)
        yield Check(f"{part}: {check.claim[0].lower()}{check.claim[1:]}", faults)


def _checked(claim: str, faults: Faults) -> Check:
    found: list[str] = []
    try:
        found.extend(islice(faults, FAULTS_SHOWN))
    except SolverError as error:
        found.append(str(error))
    return Check(claim, tuple(found))


def _analysis_checks(answer: Answer, sample: Node | None) -> Iterator[Check]:
    result = answer.result
    valid = "contiguous" if answer.rules.cap is None else "contiguous and within the cap"
    valid += f", keeps the rules ({', '.join(answer.rules.limits)})" if answer.rules.limits else ""
    yield _checked("The studied plan has the values given", answer.studied_plan_faults())
    yield _checked(
        f"Each witness ({len(answer.witnesses):,}) is {valid}, has the values given, and beats the plan if so claimed",
        answer.witness_faults(),
    )
    yield _checked(
        f"Each candidate plan ({len(answer.candidates):,}) is {valid}, and has the values given",
        answer.candidate_faults(),
    )
    yield _checked(
        "On both scales the weights give the gap, no weights give less, and the witnesses alone prove it",
        answer.gap_faults(),
    )
    yield _checked("The weight ranges and exchange rates follow from the candidates", answer.range_faults())
    if result.proof and result.proof.shorter is not None:
        claim = f"Each plan listed as shorter ({len(result.proof.shorter):,}) is {valid}, as equal, and shorter"
        yield _checked(claim, answer.shorter_plan_faults())
    if result.sample:
        cap = result.baseline.max_deviation if result.baseline else answer.rules.cap
        yield _sample_check(result.sample, answer.recount, answer.rules._replace(cap=cap))
    if result.typical is not None:
        yield _checked("The typical values are the party-blind maps' medians", typical_faults(answer, sample))
    if result.baseline and result.baseline.finding:
        yield _checked(_FINDING, finding_faults(result.baseline.finding, result.sample, answer.recount))
    if result.baseline:
        claim = "The baseline's figures agree with the studied plan and with each other"
        yield _checked(claim, BaselineCheck(answer).faults())
    if result.sensitivity and result.sensitivity.retests:
        yield _checked(_RETESTS, retest_faults(result.sensitivity.retests, result.sample, answer.recount))
    if result.sensitivity:
        claim = "The sensitivity study's partisan figures follow from the votes, and its conclusions from its table"
        yield _checked(claim, sensitivity_faults(answer))


def _input_faults(run: Node, recount: Recount) -> Faults:
    graph, study = recount.graph, run.study
    for name in ("population", "dem", "rep"):
        stated, per_unit = run.district_totals.get(name, ()), getattr(graph, name)
        found = np.zeros(0) if per_unit is None else recount.totals(per_unit, recount.studied)
        if len(stated) != len(found):
            yield f"There are {len(stated)} district totals of {name}, and there should be {len(found)}."
        else:
            yield from first_difference(f"The total of {name} in the studied plan's district {{}}", stated, found)
    if graph.dem is not None and (election := study.elections.get(study.election)):
        for party in ("dem", "rep"):
            stated, found = getattr(graph, party), getattr(election, party)
            yield from first_difference(f"The {party} vote of unit {{}} in the election analysed", stated, found)
    for party in ("dem", "rep") if graph.dem is not None else ():
        counted = [study.elections[name] for name in study.seat_elections] or [graph]
        found = np.sum([getattr(each, party) for each in counted], axis=0)
        yield from first_difference(
            f"The {party} vote of unit {{}} in expected seats", recount.columns[f"seat_{party}"], found
        )


def _second_faults(first: Node) -> Faults:
    settings = first.second.settings
    yield from differs("The second analysis's last objective", settings.objectives[-1], first.settings.second_analysis)
    sampler = ("county_surcharge", "pair_choice")
    for name in ("max_deviation", "hold", "preset", "scale", "range_tolerance", "effort", "seed", *sampler):
        yield from differs(f"The second analysis's {name}", getattr(settings, name), getattr(first.settings, name))
