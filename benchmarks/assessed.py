"""Assessments of the precinct graphs in the outside data, summarised and kept on disk so that long runs resume."""

import json
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from benchmarks.common import cpu_timed, outside_data, timed
from gapgrad_core import Settings, load
from gapgrad_core.analysis.assess import assess, case_to_assess
from gapgrad_core.analysis.case import Case
from gapgrad_core.analysis.evidence.agreement import spread_over
from gapgrad_core.analysis.evidence.finding import reach_finding
from gapgrad_core.analysis.records.finding import Finding
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.districting.model.sample import Sample
from gapgrad_core.districting.model.study import Study
from gapgrad_core.parallel import LocalRunner
from gapgrad_core.version import VERSION

Summary = dict[str, Any]

_CHAMBERS = {"CD": "congress", "SS": "senate", "SH": "house"}
_FIGURES = ("kind", "party", "doubt", "p", "expected_seats", "sample_mean", "sample_median", "shift", "balanced")


def kept_folder() -> Path:
    """Where this version's summaries are kept. Delete it to measure afresh."""
    return Path(os.environ.get("GAPGRAD_BENCHMARK_CACHE") or Path(__file__).parents[1] / "build" / "assessed") / VERSION


def precinct_study(state: str, plan: str = "CD_2022", population: str = "TOTPOP") -> Study:
    """The plan's column names its chamber. Every such plan was laid on whole precincts."""
    units = outside_data() / "precincts" / f"{state}.zip"
    study = load(units=units, plan=plan, population=population, chamber=_CHAMBERS[plan[:2]])
    return replace(study, approximate=True)


def states() -> list[str]:
    """The 44 with several districts."""
    return sorted(path.stem for path in (outside_data() / "precincts").glob("??.zip"))


def summary_of(state: str, plan: str = "CD_2022", population: str = "TOTPOP", effort: str = "standard") -> Summary:
    """`finding_summary`, with "attainable", "share_taken", "best_explanation" and "explanations" (gap and weights)."""

    def work() -> Summary:
        assessment = assess(precinct_study(state, plan, population), Settings(effort=effort))
        reach = assessment.reach
        return _described(assessment.case, assessment.sample, assessment.finding) | {
            "attainable": reach and [reach.low.seats, reach.high.seats],
            "share_taken": reach and reach.share_taken,
            "best_explanation": assessment.best_explanation,
            "explanations": {
                name: {"gap": result.gap, "weights": result.weights, "sample_gap": assessment.chance[name].gap.median}
                for name, result in assessment.explanations.items()
            },
            "warnings": list(assessment.warnings),
        }

    return _kept_summary("assessment", work, state, plan, population, effort)


def finding_summary(
    state: str,
    plan: str = "CD_2022",
    population: str = "TOTPOP",
    effort: str = "standard",
    pair_choice: str = Settings.pair_choice,
) -> Summary:
    """The finding alone, which needs no search. Seats are the Democrats'."""

    def work() -> Summary:
        case = case_to_assess(precinct_study(state, plan, population), Settings(effort=effort, pair_choice=pair_choice))
        return _described(case, *reach_finding(case, LocalRunner()))

    # An assessment has the same finding, so one that is already kept serves.
    whole = "-".join(("assessment", state, plan, population, effort))
    if pair_choice == Settings.pair_choice and (kept_folder() / f"{whole}.json").exists():
        return kept(whole, work)
    return _kept_summary(f"finding-{pair_choice}", work, state, plan, population, effort)


def kept(name: str, work: Callable[[], Summary]) -> Summary:
    """What the work gave before, if it has been done."""
    path = kept_folder() / f"{name}.json"
    if not path.exists():
        text = json.dumps(work())
        path.parent.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(f".{os.getpid()}")
        unfinished.write_text(text, encoding="utf-8")
        unfinished.replace(path)
    return json.loads(path.read_text(encoding="utf-8"))


def _kept_summary(part: str, work: Callable[[], Summary], *keys: str) -> Summary:
    def measured() -> Summary:
        (summary, seconds), cpu_seconds = cpu_timed(lambda: timed(work))
        names = dict(zip(("state", "plan", "population", "effort"), keys, strict=True))
        return names | summary | {"seconds": seconds, "cpu_seconds": cpu_seconds}

    return kept("-".join((part, *keys)), measured)


def _described(case: Case, sample: Sample, finding: Finding) -> Summary:
    graph, districts = case.study.graph, case.plan.districts
    rows = (case.plan.district_of, *spread_over(sample, 100))
    own, *sampled = (OBJECTIVES["county_splits"].measured(graph, row, districts) for row in rows)
    seats = sorted(finding.sampled.tolist())
    return {
        "districts": districts,
        "units": graph.size,
        **{name: getattr(finding, name) for name in (*_FIGURES, "effective_size", "r_hat")},
        "p_range": list(finding.p_range),
        "sample_range": [seats[len(seats) // 40], seats[-1 - len(seats) // 40]],
        "plans": len(seats),
        "steps": len(seats) * sample.steps_between,
        "county_pieces": own,
        "sample_county_pieces": sorted(sampled)[len(sampled) // 2],
    }
