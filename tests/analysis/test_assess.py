from dataclasses import replace

import numpy as np
import pytest

from gapgrad_core import InputError, Settings, assess, load
from gapgrad_core.analysis.assess import case_to_assess
from gapgrad_core.analysis.records.assessment import EXPLANATIONS
from gapgrad_core.districting.model.problem import Problem
from gapgrad_core.districting.model.rules import Rule
from gapgrad_core.districting.model.study import Election
from gapgrad_core.views.assessment_text import answer_lines
from gapgrad_core.views.finding_text import sampler_sentences
from tests.brute_force import all_plans, gap_by_one_lp, groups_of, naive_seats, naive_value, naive_values, random_graph
from tests.runs.samples import full_assessment
from tests.studies import cracked_city, study_of

pytestmark = pytest.mark.xdist_group("assessment")

QUICK = Settings(effort="quick", workers=1)


@pytest.mark.parametrize("seed", range(3))
def test_gaps_divisors_and_range_agree_with_brute_force(seed):
    graph = random_graph(10, seed)
    plans = all_plans(graph, 3, 0.4)
    splits = naive_values(["county_splits"], graph, plans)[:, 0]
    own = plans[np.argsort(splits, kind="stable")[len(plans) // 2]]
    plans = plans[splits <= naive_value("county_splits", graph, own)]
    found = assess(study_of(graph, own), replace(QUICK, max_deviation=0.4))
    for name, added in EXPLANATIONS.items():
        names, result = ("perimeter", *added), found.explanations[name]
        values, observed = naive_values(names, graph, plans), naive_values(names, graph, [own])[0]
        spans = np.median(naive_values(names, graph, found.sample.assignments), axis=0) - values.min(axis=0)
        assert list(result.fit.divisors.values()) == pytest.approx(spans)
        assert result.gap == pytest.approx(gap_by_one_lp(observed / spans, values / spans), abs=1e-7)
    seats = [naive_seats(graph, groups_of(plan)) for plan in plans]
    assert [found.reach.low.seats, found.reach.high.seats] == pytest.approx([min(seats), max(seats)])


def test_a_cracked_city_is_found_and_explained_by_the_party_that_gains():
    found = full_assessment()
    assert (found.finding.kind, found.finding.party) == ("advantage", "republicans")
    assert found.best_explanation == "republicans"
    assert found.explanations["republicans"].gap < 0.2 < found.explanations["neutral"].gap
    assert 0.8 < found.reach.share_taken <= 1
    lines = answer_lines(found)
    assert len(lines) <= 5 and "gerrymander" in lines[0] and "Republicans" in lines[0]


def test_swapping_the_votes_swaps_the_answer_exactly_whatever_the_workers():
    found, partial = full_assessment(), []
    columns = found.study.graph.columns
    study = found.study.with_votes("swapped", Election(columns["seat_rep"], columns["seat_dem"]))
    swapped = assess(study, replace(found.settings, workers=2, sensitivity=False), on_partial=partial.append)
    assert partial[0].finding is swapped.finding and not partial[0].explanations
    assert (swapped.finding.kind, swapped.finding.party, swapped.finding.p) == (
        "advantage",
        "democrats",
        found.finding.p,
    )
    assert swapped.finding.shift == pytest.approx(-found.finding.shift, abs=1e-12)
    assert swapped.reach.share_taken == found.reach.share_taken
    assert np.array_equal(swapped.reach.high.plan.district_of, found.reach.low.plan.district_of)
    for name, mirror in zip(EXPLANATIONS, ("neutral", "fairness", "democrats", "republicans"), strict=True):
        first, second = found.explanations[name], swapped.explanations[mirror]
        assert (first.gap, list(first.weights.values())) == (second.gap, list(second.weights.values()))


def test_every_alternative_keeps_the_rules_and_has_one_name():
    found = full_assessment()
    graph = found.study.graph
    limit = naive_value("county_splits", graph, found.plan.district_of)
    assert len({plan.name for plan in found.alternatives}) == len(found.alternatives) > 2
    for plan in found.alternatives:
        assert naive_value("county_splits", graph, plan.district_of) <= limit
        assert naive_value("population", graph, plan.district_of) <= 0.07


def test_defaults_suit_the_units_and_are_stable():
    counties = case_to_assess(load("IA", plan="enacted-2022"), Settings())
    assert counties.problem.objectives == ("population", "perimeter")
    assert counties.problem.allowed_deviation == pytest.approx(0.005 * 3_190_369 / 4)
    precincts = case_to_assess(replace(cracked_city(), level="precinct", chamber="house"), Settings())
    assert (precincts.settings.max_deviation, precincts.settings.hold) == (0.05, ("county_splits",))
    for case in (counties, precincts):
        assert case_to_assess(case.study, case.settings).settings == case.settings


def test_a_plan_put_over_the_cap_by_whole_precincts_is_assessed_under_the_usual_cap():
    graph = replace(random_graph(12, 1), population=np.full(12, 100.0))
    own = next(
        plan for plan in all_plans(graph, 2) if plan.sum() == 7 and len({*zip(graph.county, plan, strict=True)}) == 6
    )
    found = assess(replace(study_of(graph, own), level="precinct", chamber="house"), QUICK)
    assert found.max_deviation == 0.05 and found.explanations["neutral"].plan_is_candidate
    assert all(plan.district_of.sum() == 6 for plan in found.alternatives) and found.alternatives
    assert any("breaks the population cap" in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (Settings(objectives="perimeter,favor_democrats"), "not favor_democrats"),
        (Settings(baseline=100), "Leave out --baseline"),
        (Settings(scale="raw"), "attainable scale"),
        (Settings(engine="cbc"), "CBC cannot handle expected seats"),
        (Settings(hold="people_moved"), "--prior"),
    ],
)
def test_unsuitable_settings_are_explained(settings, message):
    with pytest.raises(InputError, match=message):
        assess(cracked_city(), settings)


def test_units_without_votes_are_refused():
    study = cracked_city()
    with pytest.raises(InputError, match="needs votes"):
        assess(replace(study, graph=replace(study.graph, dem=None, rep=None)))


def test_a_plan_that_breaks_a_rule_is_not_said_to_be_explained_under_it():
    graph = random_graph(9, 1)
    plans = all_plans(graph, 3, 0.4)
    found = assess(study_of(graph, plans[len(plans) // 2]), replace(QUICK, max_deviation=0.4, hold="county_splits=5"))
    text = " ".join(answer_lines(found))
    assert found.explanations["neutral"].gap < 0 and "which this plan breaks" in text
    assert "same rules" not in text and "full account" not in text


def test_the_best_gap_quoted_is_the_least():
    found, gaps = full_assessment(), {"neutral": 0.955, "republicans": 0.925}
    explanations = {
        name: replace(each, fit=replace(each.fit, gap=gaps.get(name, 1.0)), exact=False)
        for name, each in found.explanations.items()
    }
    assert "best gap at least 0.92," in answer_lines(replace(found, explanations=explanations))[3]


def test_an_undecided_plan_is_not_said_to_show_no_lean():
    found = full_assessment()
    for kind, words in (("inconclusive", "not enough to settle"), ("ordinary", "no sign of a lean")):
        assert words in answer_lines(replace(found, finding=replace(found.finding, kind=kind, party=None)))[3]


def test_no_party_explains_a_plan_where_every_map_gives_nearly_the_same_seats():
    graph = random_graph(10, 0)
    share = np.linspace(0.68, 0.72, 10)
    graph = replace(graph, dem=100 * share, rep=100 * (1 - share))
    best = max(all_plans(graph, 3, 0.4), key=lambda plan: naive_seats(graph, groups_of(plan)))
    found = assess(study_of(graph, best), replace(QUICK, max_deviation=0.4, hold="none"))
    assert found.explanations["democrats"].gap < 1e-6 < 0.1 < found.explanations["neutral"].gap
    assert found.best_explanation == "neutral" and "too little to tell" in answer_lines(found)[3]


def test_a_lean_is_not_explained_away_when_the_rules_admit_no_other_map():
    study = cracked_city()
    rows, columns = np.divmod(np.arange(64), 8)
    counties = (3 * (columns // 2) + rows // 3).astype(np.int32)
    found = assess(replace(study, graph=replace(study.graph, county=counties)), replace(QUICK, max_deviation=0.07))
    assert found.finding.kind == "advantage" and not found.seats_barely_vary
    assert answer_lines(found)[3].startswith("No other map was found")


def test_the_method_names_every_surcharge_and_the_pair_choice():
    problem = Problem(random_graph(10, 0), 3, ("cut_edges",), 0.4)
    held = replace(problem, rules=(Rule("region_splits", 9), Rule("people_moved", 1e9)))
    usual, ruled = sampler_sentences(Settings(), problem), sampler_sentences(Settings(), held)
    assert "plus 0.75 if it crosses a county line" in usual and "equally likely" in usual and "most added" in usual
    assert ruled.count("plus 1 if it crosses") == 2
    bare = sampler_sentences(Settings(county_surcharge=0, pair_choice="cut_edges"), problem)
    assert "random cut edge" in bare and "plus" not in bare and "most added" not in bare


def test_a_district_without_votes_is_named():
    graph = random_graph(9, 1)
    own = all_plans(graph, 3, 0.4)[0]
    for voted, expected in ((own != 1, 1), (np.arange(9) != 0, 0)):
        study = study_of(replace(graph, dem=graph.dem * voted, rep=graph.rep * voted), own)
        warnings = assess(study, replace(QUICK, max_deviation=0.4)).warnings
        assert sum(f"no votes in district {study.plan.labels[1]}." in warning for warning in warnings) == expected
