from dataclasses import replace

import pytest

from gapgrad_core import reweigh
from gapgrad_core.analysis.analyze import extend
from gapgrad_core.analysis.evidence.finding import reach_finding
from gapgrad_core.analysis.weights.fit import fit_weights
from gapgrad_core.districting.model.front import Front
from gapgrad_core.parallel import LocalRunner
from gapgrad_core.runs.file import open_run, run_bytes
from gapgrad_core.runs.rerun import verify_by_rerun
from gapgrad_core.runs.verify import verify_run
from tests.runs.samples import (
    VERSION_2,
    VERSION_2_ANALYSIS,
    analysed,
    edited,
    full_assessment,
    full_result,
    held_result,
    random_study,
    searched_result,
    setting,
)


def test_a_run_with_every_part_repeats_even_after_a_change_of_scale():
    verification = verify_by_rerun(run_bytes(reweigh(full_result(), scale="raw")), workers=1)
    assert verification.faults == ()
    assert verification.checks[-1].claim.startswith("Repeating") and not verification.needs_rerun


@pytest.mark.xdist_group("assessment")
def test_an_assessment_and_an_attainable_result_repeat():
    for saved in (full_assessment(), reweigh(held_result(), scale="relative")):
        assert verify_by_rerun(run_bytes(saved), workers=1).faults == ()


def test_a_file_of_version_2_repeats_with_the_sampler_that_made_it():
    verification = verify_by_rerun(VERSION_2_ANALYSIS, workers=1)
    assert verification.faults == () and "leaving aside the retests" in verification.checks[-1].claim
    # The assessment's search could go otherwise on another processor. Its sampler rests on whole numbers.
    saved = open_run(VERSION_2)
    assert (reach_finding(saved.case, LocalRunner(1))[0].assignments == saved.sample.assignments).all()


def test_a_retest_dropped_from_a_present_file_fails_the_rerun():
    def drop(run):
        retests = run["result"]["sensitivity"]["retests"]
        retests["trials"] = [trial for trial in retests["trials"] if trial["family"] != "pairs"]

    assert "retests.trials" in verify_by_rerun(edited(run_bytes(held_result()), drop), workers=1).faults[0]


def test_a_searched_and_extended_run_repeats():
    result = extend(searched_result(), baseline=8)
    assert verify_by_rerun(run_bytes(reweigh(result, method="cp")), workers=1).faults == ()


def test_only_a_rerun_notices_that_the_better_plans_were_left_out():
    honest = analysed(random_study(10, 3, seed=3))
    alone = replace(Front.of(honest.problem, [honest.plan.district_of]), complete=True)
    data = run_bytes(fit_weights(honest.case, alone))
    assert honest.gap > 0 and verify_run(data).passed
    assert "in the rerun" in verify_by_rerun(data, workers=1).faults[0]


def test_a_difference_is_named_with_any_change_of_software():
    data = edited(run_bytes(analysed(random_study())), setting("result", "warnings", to=[]))
    data = edited(data, setting("software", "numba", to="0.1"))
    difference, note = verify_by_rerun(data, workers=1).faults
    assert difference == "result.warnings is a list of 0 in the file, and a list of 1 in the rerun."
    assert "numba was 0.1" in note


@pytest.mark.parametrize("scale", ["relative", "raw"])
def test_an_attainable_result_repeats_after_changes_on_another_scale(scale):
    attainable = analysed(random_study(), scale="attainable", max_deviation=0.6)
    shown = reweigh(attainable, scale=scale)
    for changed in (
        reweigh(shown, method="cp"),
        reweigh(shown, scale="relative"),
        reweigh(shown, scale="relative", method="pgd-relative"),
        extend(shown, second_analysis="favor_democrats", sensitivity=True),
    ):
        assert verify_by_rerun(run_bytes(changed), workers=1).faults == ()
