"""What the checks cannot show."""

from collections.abc import Iterator

from gapgrad_core.runs.kinds import Node
from gapgrad_core.runs.recheck.recount import Recount
from gapgrad_core.runs.structure import analyses_in


def unchecked(recount: Recount) -> Iterator[str]:
    yield (
        "That the inputs are true: the units' people, votes, borders and shapes, the studied plan, and the sources and "
        "software named. Compare the sources' SHA-256 hashes with the original files, and run the analysis from those."
    )
    yield "That this is the file its author saved. Compare its fingerprint with one obtained from the author."
    for name in recount.undocumented:
        measure = recount.measures[name]
        yield (
            f"That the measure {name!r} means what its name suggests. It was evaluated as the file defines it: the "
            f"{measure.reducer} of the shape '{measure.shape}' on {list(measure.columns)}, at {measure.parameter:g}."
        )


def needs_rerun(run: Node) -> Iterator[str]:
    results = analyses_in(run).values()
    if any(result.exact or result.candidates.complete for result in results):
        yield "That an answer is exact. The file's plans prove only that the true gap is at least the one given."
    if any(result.proof and result.proof.shorter is not None for result in results):
        yield "That the list of plans with shorter borders is complete."
    yield (
        "That the settings and seed lead to these plans and that none was left out. The weights, their ranges, and any "
        "statement that no better plan was found depend on that; the lower bound on the gap does not."
    )
    yield "The search's record and the descent's steps, and the wording of warnings."
    if any(result.estimate for result in results):
        yield "That the heuristic gives the estimated weights and their spread. The gap at those weights is checked."
    baselines = [result.baseline for result in results if result.baseline]
    if run.assessment or any(result.sample for result in results):
        yield "That the party-blind maps are the sampler's own, and were not picked."
    if run.assessment:
        yield "The party-blind maps' own gaps and weights."
    if any(result.baseline and not result.sample for result in results):
        yield (
            "That the party-blind figures belong to real, fairly sampled plans, and the sampler's other diagnostics. "
            "The file keeps each sampled plan's figures, not its map."
        )
    if any(baseline.searched_again for baseline in baselines):
        yield (
            "The baseline's gaps, weights and shortfalls, which rest on a further search whose plans are not kept. "
            "Its gaps are checked only to be no smaller than the file's plans prove."
        )
    if getattr(run.assessment or run.result.sensitivity, "retests", None):
        yield "The retests with other samplers and seeds. Their maps are not kept."
    if any(result.sensitivity for result in results):
        yield "The sensitivity reruns' weights and gaps, and whether they beat the plan. Their maps are not kept."
