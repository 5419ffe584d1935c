from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from gapgrad_core import Settings
from gapgrad_core.analysis.case import Case
from gapgrad_core.analysis.evidence.cautions import sample_warnings
from gapgrad_core.analysis.evidence.finding import BUDGETS, finding_of, judged, reach_finding
from gapgrad_core.analysis.evidence.retests import retest_finding
from gapgrad_core.districting.model.graph import UnitGraph
from gapgrad_core.districting.model.plan import numbered_plan
from gapgrad_core.districting.model.sample import Sample
from gapgrad_core.districting.model.study import Election, Study
from gapgrad_core.errors import InputError
from gapgrad_core.parallel import LocalRunner
from gapgrad_core.plain import plain
from gapgrad_core.views.finding_text import finding_headline

SIDE = 8
ROW, COLUMN = np.divmod(np.arange(SIDE * SIDE), SIDE)
RUNNER = LocalRunner(1)
OTHER = {"democrats": "republicans", "republicans": "democrats", None: None}


def striped_case(district_of, swap=False, **settings):
    """A grid of a western and an eastern county, whose five western columns vote 70% Democratic, and the rest 30%."""
    edges = [(unit, unit + 1) for unit in range(SIDE**2) if COLUMN[unit] < SIDE - 1]
    edges += [(unit, unit + SIDE) for unit in range(SIDE**2 - SIDE)]
    dem = np.where(COLUMN < 5, 70.0, 30.0) + np.random.default_rng(0).uniform(-2, 2, SIDE**2)
    votes = (100 - dem, dem) if swap else (dem, 100 - dem)
    ids, people = tuple(map(str, range(SIDE**2))), np.full(SIDE**2, 100.0)
    counts = {"vap": people, "vap_black": np.where(ROW < 2, 55.0, 0.0)}
    county = (COLUMN // 4).astype(np.int32)
    graph = UnitGraph(ids, ids, people, np.array(edges, np.int32), *votes, county=county, counts=counts, group="black")
    elections = {"main": Election(*votes), "reversed": Election(*votes[::-1])}
    study = Study("grid", graph, numbered_plan("plan", district_of), election="main", elections=elections)
    return Case.of(study, Settings(**{"max_deviation": 0.07, "effort": "quick"} | settings))


CRACKED, QUARTERS = ROW // 2, ROW // 4 * 2 + COLUMN // 4


@pytest.fixture(scope="module")
def cracked():
    case = striped_case(CRACKED)
    return case, *reach_finding(case, RUNNER)


def test_stripes_that_crack_one_party_are_an_advantage_and_quarters_are_not(cracked):
    _, sample, finding = cracked
    assert (finding.kind, finding.party) == ("advantage", "democrats")
    assert finding.effective_size >= BUDGETS["quick"].effective_size
    assert finding_of(striped_case(QUARTERS), sample).kind == "ordinary"


def test_the_figures_match_a_plain_recount(cracked):
    case, sample, finding = cracked
    graph = case.study.graph

    def seats(plan):
        return sum(norm.cdf(graph.dem[plan == each].mean() / 100, 0.5, 0.05) for each in range(4))

    sampled = np.array([seats(plan) for plan in sample.assignments])
    assert finding.sampled == pytest.approx(sampled)
    assert finding.expected_seats == pytest.approx(seats(CRACKED))
    assert finding.p == pytest.approx(2 * (1 + (sampled >= seats(CRACKED) - 1e-6).sum()) / (len(sampled) + 1))
    assert finding.balanced == pytest.approx(4 * (2 * graph.dem.mean() / 100 - 0.5))


def on_the_line(cracked, swap=False, **settings):
    """The sampled plan whose p is nearest to 0.05."""
    _, sample, finding = cracked
    return striped_case(sample.assignments[np.argsort(finding.sampled)[-len(finding.sampled) // 40]], swap, **settings)


def test_a_plan_near_the_line_is_sampled_further_and_swapping_the_votes_swaps_everything(cracked):
    (sample, finding), (same, swapped) = (reach_finding(on_the_line(cracked, swap), RUNNER) for swap in (False, True))
    assert len(sample.assignments) * sample.steps_between > len(cracked[1].assignments) * cracked[1].steps_between
    assert len(sample.assignments) <= BUDGETS["quick"].most_plans
    assert np.array_equal(sample.assignments, same.assignments)
    for name in ("kind", "doubt", "p", "p_range", "effective_size", "r_hat"):
        assert getattr(swapped, name) == getattr(finding, name)
    assert swapped.shift == pytest.approx(-finding.shift)
    assert finding_of(striped_case(CRACKED, swap=True), sample).party == "republicans"


def test_workers_and_a_hold_on_counties_change_nothing(cracked):
    sample, finding = reach_finding(on_the_line(cracked), RUNNER)
    again = reach_finding(on_the_line(cracked, hold="county_splits"), LocalRunner(3))
    assert np.array_equal(sample.assignments, again[0].assignments)
    assert plain(finding) == plain(again[1])


def verdict(own, sampled):
    """The finding for these Democratic seats of 10, where the balanced count is about 6."""
    both = np.column_stack([[own, *sampled], 10 - np.array([own, *sampled])])
    return judged(striped_case(CRACKED).study.graph, 10, both[0], both[1:], 4)


NOISE = np.random.default_rng(0).permutation(norm.ppf((np.arange(1000) + 0.5) / 1000))


@pytest.mark.parametrize(
    ("own", "sampled", "expected"),
    [
        (3.0, 4 + 0.3 * NOISE, ("advantage", "republicans", None)),
        (5.0, 4 + 0.3 * NOISE, ("toward_balance", "democrats", None)),
        (8.5, 4 + 0.3 * NOISE, ("advantage", "democrats", None)),
        (4.4, 4 + 0.3 * NOISE, ("ordinary", None, None)),
        (3.86, 4 + 0.01 * NOISE, ("ordinary", None, None)),
        (3.84, 4 + 0.01 * NOISE, ("advantage", "republicans", None)),
        (4 - 0.3 * 1.96, 4 + 0.3 * NOISE, ("inconclusive", None, "size")),
        (1.0, 4 + 0.3 * NOISE[:60], ("inconclusive", None, "size")),
        (1.0, 4 + 0.3 * NOISE + np.arange(1000) % 4 / 4, ("inconclusive", None, "chains")),
        (1.0, 4.0 + np.arange(1000) % 4, ("inconclusive", None, "chains")),
        (4.0, np.full(1000, 4.0), ("ordinary", None, None)),
    ],
)
def test_each_kind(own, sampled, expected):
    finding = verdict(own, sampled)
    assert (finding.kind, finding.party, finding.doubt) == expected
    assert finding.p_range[0] <= finding.p <= finding.p_range[1]


def test_the_range_of_p_is_wilsons_on_the_effective_size():
    finding = verdict(4.0, np.where(np.arange(1000) // 4 % 25 == 0, 3.0, 5.0))
    size, z = finding.effective_size, norm.ppf(0.95)
    ends = np.sort(np.roots([size + z * z, -2 * 0.04 * size - z * z, 0.04**2 * size]))
    assert 100 < finding.effective_size < 900
    assert finding.p_range == pytest.approx(tuple(2 * ends), rel=1e-3)


def test_units_without_votes_have_no_finding(cracked):
    study = cracked[0].study
    bare = replace(study, graph=replace(study.graph, dem=None, rep=None))
    with pytest.raises(InputError, match="no votes"):
        reach_finding(Case.of(bare, Settings()), RUNNER)


def test_the_warnings_name_what_the_sample_does_not_keep(cracked):
    def warned(sample=cracked[1], plan=CRACKED, **settings):
        case = striped_case(plan, **settings)
        return " ".join(sample_warnings(case, sample, finding_of(case, sample)))

    assert warned(plan=QUARTERS, hold="county_splits") == ""
    assert "have fewer majority-Black districts than this plan's 1" in warned()
    assert "ignore the rule of at most" in warned(hold="efficiency_gap")
    assert "break the rule of at most 4 county pieces" in warned(hold="county_splits=4")
    # Runs saved by version 0.2 hold these words, and a rerun compares them.
    assert "keep counties whole where they can, but not to a limit: about " in warned(hold="county_splits=4")
    assert "plans ignore counties: about" in warned(hold="county_splits=4", county_surcharge=0)
    stuck = Sample(np.tile(np.array([CRACKED, QUARTERS], np.int16), (20, 1)), 2, 1)
    assert "chains disagree" in warned(stuck)
    assert "Only 2 of the 40" in warned(stuck)


def test_a_larger_surcharge_splits_fewer_counties():
    def pieces(surcharge):
        sample = reach_finding(striped_case(CRACKED, county_surcharge=surcharge), RUNNER)[0]
        return np.mean([len({*zip(COLUMN // 4, plan, strict=True)}) for plan in sample.assignments])

    assert pieces(0) > pieces(0.5) > pieces(1)


@pytest.mark.parametrize(("surcharge", "expected"), [(0, ["more"]), (0.5, ["ignore", "more"]), (1, ["ignore", "less"])])
def test_the_county_retests_are_named_against_the_runs_own_surcharge(cracked, surcharge, expected):
    retests = retest_finding(striped_case(CRACKED, county_surcharge=surcharge), cracked[1], RUNNER, plans=8)
    labels = [each.label for each in retests.trials if each.family == "counties"]
    assert all(word in label for word, label in zip(expected, labels, strict=True))


@pytest.mark.parametrize("surcharge", [-0.1, 1.5, float("nan"), "high", True])
def test_a_surcharge_out_of_range_is_refused(surcharge):
    with pytest.raises(InputError, match="Give a number from 0"):
        Settings(county_surcharge=surcharge)


def test_a_sample_that_never_differs_from_the_plan_clears_nothing():
    assert "nothing to go on" in finding_headline(verdict(4.0, np.full(1000, 4.0)))
    assert "finds no partisan gerrymander" in finding_headline(verdict(4.0, 4 + 0.3 * NOISE))


def test_retests_change_one_thing_at_a_time(cracked):
    case, sample, finding = cracked
    trials = {each.label: each for each in retest_finding(case, sample, RUNNER).trials}
    families = [each.family for each in trials.values()]
    assert families == ["election", *["swing"] * 2, *["spread"] * 2, *["counties"] * 3, "pairs", *["seed"] * 2]
    assert (trials["votes from reversed"].party, trials["votes from reversed"].p) == ("republicans", finding.p)
    assert trials["seed 1"].shift == reach_finding(striped_case(CRACKED, seed=1), RUNNER)[1].shift
    for label, setting in (
        ("maps that keep counties whole less strictly", {"county_surcharge": 0.5}),
        ("a sampler that redraws long borders more often", {"pair_choice": "cut_edges"}),
    ):
        assert trials[label].shift == reach_finding(striped_case(CRACKED, **setting), RUNNER)[1].shift
    assert len({each.shift for each in trials.values()}) == len(trials)
    swapped = retest_finding(striped_case(CRACKED, swap=True), sample, RUNNER).trials
    assert sorted((each.p, each.kind, str(OTHER[each.party])) for each in swapped) == sorted(
        (each.p, each.kind, str(each.party)) for each in trials.values()
    )
