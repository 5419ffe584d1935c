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
from gapgrad_core.runs.recheck.faults import Faults, differs, first_difference
from gapgrad_core.runs.recheck.recount import Recount
from gapgrad_core.runs.recheck.sample import SampleCheck
from gapgrad_core.runs.recheck.variations import sensitivity_faults

FAULTS_SHOWN = 5
"""For each check."""

_WHOLE = "The file is whole and matches its checksums"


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
        run, _, fingerprint, altered = unpacked(source)
    except DamagedRun as damage:
        return Verification((Check(_WHOLE, (f"The file is damaged or was edited: {damage.fault}.",)),))
    recount = Recount(run.study)
    checks = [
        Check(_WHOLE, tuple(f"{member} does not match its checksum." for member in altered)),
        _checked("The units add up to the studied plan's district totals", _input_faults(run, recount)),
    ]
    with np.errstate(all="ignore"):
        checks += _analysis_checks(Answer(run.result, recount))
        if second := run.result.second:
            checks.append(_checked("The second analysis has the first one's rules", _second_faults(run.result)))
            checks += [
                Check(
                    f"Second analysis: {check.claim[0].lower()}{check.claim[1:]}",
                    tuple(f"Second analysis: {fault}" for fault in check.faults),
                )
                for check in _analysis_checks(Answer(second, recount))
            ]
    return Verification(tuple(checks), tuple(_needs_rerun(run.result)), _UNCHECKED, fingerprint)


def _checked(claim: str, faults: Faults) -> Check:
    found: list[str] = []
    try:
        found.extend(islice(faults, FAULTS_SHOWN))
    except SolverError as error:
        found.append(str(error))
    return Check(claim, tuple(found))


def _analysis_checks(answer: Answer) -> Iterator[Check]:
    result = answer.result
    valid = "contiguous" if answer.cap is None else "contiguous and within the cap"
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
    if result.baseline:
        claim = "The baseline's figures agree with the studied plan and with each other"
        yield _checked(claim, SampleCheck(answer).faults())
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


def _second_faults(first: Node) -> Faults:
    settings = first.second.settings
    yield from differs("The second analysis's last objective", settings.objectives[-1], first.settings.second_analysis)
    for name in ("max_deviation", "preset", "scale", "range_tolerance", "effort", "seed"):
        yield from differs(f"The second analysis's {name}", getattr(settings, name), getattr(first.settings, name))


_UNCHECKED = (
    "That the inputs are true: the units' people, votes, borders and shapes, the studied plan, and the sources and "
    "software named. Compare the sources' SHA-256 hashes with the original files, and run the analysis from those.",
    "That this is the file its author saved. Compare its fingerprint with one obtained from the author.",
)


def _needs_rerun(first: Node) -> Iterator[str]:
    results = [result for result in (first, first.second) if result]
    if any(result.exact or result.candidates.complete for result in results):
        yield "That an answer is exact. The file's plans prove only that the true gap is at least the one given."
    yield (
        "That the settings and seed lead to these plans and that none was left out. The weights, their ranges, and any "
        "statement that no better plan was found depend on that; the lower bound on the gap does not."
    )
    yield "The search's record and the descent's steps, and the wording of warnings."
    if any(result.estimate for result in results):
        yield "That the heuristic gives the estimated weights and their spread. The gap at those weights is checked."
    baselines = [result.baseline for result in results if result.baseline]
    if baselines:
        yield (
            "That the party-blind figures belong to real, fairly sampled plans, and the sampler's other diagnostics. "
            "The file keeps each sampled plan's figures, not its map."
        )
    if any(baseline.searched_again for baseline in baselines):
        yield (
            "The baseline's gaps, weights and shortfalls, which rest on a further search whose plans are not kept. "
            "Its gaps are checked only to be no smaller than the file's plans prove."
        )
    if first.sensitivity:
        yield "The sensitivity reruns' weights and gaps, and whether they beat the plan. Their maps are not kept."
