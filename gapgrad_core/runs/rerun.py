"""Repeat a saved analysis from its file, and compare the two answers."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from gapgrad_core.analysis.analyze import analyze
from gapgrad_core.analysis.assess import assess
from gapgrad_core.analysis.records.assessment import Assessment
from gapgrad_core.analysis.records.result import Result
from gapgrad_core.analysis.weights.fit import reweigh
from gapgrad_core.control import Progress, quiet
from gapgrad_core.inverse.solve import RELATIVE_METHODS
from gapgrad_core.runs.archive import RunSource
from gapgrad_core.runs.file import open_run
from gapgrad_core.runs.schema import ASSESSMENT, RESULT
from gapgrad_core.runs.software import installed_software, software_of
from gapgrad_core.runs.verify import FAULTS_SHOWN, Check, Verification, verify_run

_LONGEST_SHOWN = 200
_LATER_RETESTS = dict.fromkeys(("0.1.0", "0.2.0"), ("pairs",))
"""The families of retest that a version of GapGrad did not run, and so cannot have saved."""


def verify_by_rerun(source: RunSource, workers: int | None = None, progress: Progress = quiet) -> Verification:
    """`verify_run` and then, if that passes, the whole analysis again."""
    verification = verify_run(source)
    if not verification.passed:
        return verification
    saved = open_run(source)
    again: Result | Assessment
    if isinstance(saved, Assessment):
        again, where = assess(saved.study, replace(saved.settings, workers=workers), progress=progress), "assessment"
    else:
        again, where = _repeated(saved, workers, progress), "result"
    then, now = software_of(saved), installed_software()
    later = _LATER_RETESTS.get(then.get("gapgrad", ""), ()) if saved.settings.sensitivity else ()
    repeated = _comparable(again, later)
    faults = list(islice(_differences(_comparable(saved), repeated, where), FAULTS_SHOWN))
    if faults and then != now:
        changes = "; ".join(
            f"{name} was {then.get(name)} and is {now[name]}" for name in now if then.get(name) != now[name]
        )
        faults.append(f"Other software can lead a search to other plans, so this need not mean an edit: {changes}.")
    claim = "Repeating the analysis from the file's inputs, settings and seed gives the same result"
    if later:
        claim += f", leaving aside the retests that were added after GapGrad {then['gapgrad']}"
    check = Check(claim, tuple(faults))
    return replace(verification, checks=(*verification.checks, check), needs_rerun=())


def _repeated(saved: Result, workers: int | None, progress: Progress) -> Result:
    # A result may have been put on the other scale after its sensitivity study was run.
    scale = saved.sensitivity.main.scale if saved.sensitivity else saved.scale
    scale = "attainable" if saved.typical else scale
    # A method for the relative scale alone can only have been chosen after such a change.
    later_method = saved.settings.method if scale != "relative" and saved.settings.method in RELATIVE_METHODS else None
    method = "pgd-a" if later_method else saved.settings.method
    settings = replace(saved.settings, scale=scale, method=method, workers=workers)
    again = reweigh(analyze(saved.study, settings, progress=progress), scale=saved.scale, method=later_method)
    # A change of scale drops the heuristic's estimate.
    return again if saved.estimate else replace(again, estimate=None, second=_without_estimate(again.second))


def _without_estimate(result: Result | None) -> Result | None:
    return result and replace(result, estimate=None)


def _comparable(result: Result | Assessment, without_retests: tuple[str, ...] = ()) -> dict[str, Any]:
    """The written result, less what depends on the clock or on the order in which its parts were asked for."""
    written = (ASSESSMENT if isinstance(result, Assessment) else RESULT).write(result)
    parts = written["explanations"].values() if "explanations" in written else (written, written["second"])
    analyses = list(filter(None, parts))
    for analysis in analyses:
        analysis["warnings"].sort()
        for step in (*analysis["fit"]["trace"], *analysis["other_fit"]["trace"]):
            del step["seconds"]
    for holder in (written, *(analysis["sensitivity"] for analysis in analyses)):
        if holder and (retests := holder.get("retests")):
            retests["trials"] = [trial for trial in retests["trials"] if trial["family"] not in without_retests]
    return written


def _differences(saved: Any, again: Any, where: str) -> Iterator[str]:
    if saved == again:
        return
    if isinstance(saved, dict) and isinstance(again, dict) and saved.keys() == again.keys():
        for key in saved:
            yield from _differences(saved[key], again[key], f"{where}.{key}")
    elif isinstance(saved, list) and isinstance(again, list) and len(saved) == len(again):
        for index, pair in enumerate(zip(saved, again, strict=True)):
            yield from _differences(*pair, f"{where}[{index}]")
    elif not (isinstance(saved, float) and isinstance(again, float) and math.isclose(saved, again, abs_tol=1e-12)):
        yield f"{where} is {_in_brief(saved)} in the file, and {_in_brief(again)} in the rerun."


def _in_brief(value: Any) -> str:
    if isinstance(value, list):
        return f"a list of {len(value):,}"
    if isinstance(value, dict):
        return f"given for {', '.join(value)}"
    if isinstance(value, str) and len(value) > _LONGEST_SHOWN:
        return f"{value[:_LONGEST_SHOWN]!r}…"
    return "absent" if value is None else repr(value)
