"""Version 1 of run.json, key by key. docs/runs.md gives the meanings.

Saved files must open for ever. So a key here is never renamed or removed when a class changes, and a new key
needs a new version of the format, with a value to stand for it in older files.
"""

import numpy as np

from gapgrad_core.runs.kinds import FLAG, NUMBER, TEXT, WHOLE, Array, ByName, ListOf, Maybe, OneOf, Record

OBJECTIVE = OneOf(
    "population",
    "perimeter",
    "median_distance",
    "cut_edges",
    "county_splits",
    "efficiency_gap",
    "favor_republicans",
    "favor_democrats",
)
SCALE = OneOf("relative", "raw")
PARTY = OneOf("Democrats", "Republicans")

_TEXTS = ListOf(TEXT)
_NUMBERS = Array(np.float64)
_NAMED_NUMBERS = ByName(NUMBER)
_RANGES = ByName(ListOf(NUMBER, 2))

PLAN = Record("plan", name=TEXT, labels=_TEXTS, district_of=Array(np.int16))

GRAPH = Record(
    "graph",
    ids=_TEXTS,
    names=_TEXTS,
    population=_NUMBERS,
    dem=Maybe(_NUMBERS),
    rep=Maybe(_NUMBERS),
    edges=Array(np.int32, rows=True),
    border=Maybe(_NUMBERS),
    outer_border=Maybe(_NUMBERS),
    area=Maybe(_NUMBERS),
    centroid=Maybe(Array(np.float64, rows=True)),
    county=Maybe(Array(np.int32)),
    length_unit=TEXT,
)

STUDY = Record(
    "study",
    {"merged_into": {}},
    name=TEXT,
    level=TEXT,
    election=Maybe(TEXT),
    sources=ListOf(Record("source", role=TEXT, name=TEXT, sha256=TEXT, credit=TEXT)),
    repairs=_TEXTS,
    warnings=_TEXTS,
    arguments=_TEXTS,
    plan=PLAN,
    graph=GRAPH,
    elections=ByName(Record("election", dem=_NUMBERS, rep=_NUMBERS)),
    links=ListOf(ListOf(WHOLE, 2)),
    merged_into=ByName(WHOLE),
)

# Workers and scheduler are left out: they cannot change the answer, and a file must not name a host to contact.
SETTINGS = Record(
    "settings",
    preset=Maybe(TEXT),
    objectives=ListOf(OBJECTIVE),
    scale=SCALE,
    max_deviation=Maybe(NUMBER),
    method=TEXT,
    engine=TEXT,
    effort=TEXT,
    ensemble=WHOLE,
    rounds=WHOLE,
    matching=TEXT,
    boosted=FLAG,
    independent=FLAG,
    growing=FLAG,
    range_tolerance=NUMBER,
    second_analysis=Maybe(OBJECTIVE),
    baseline=Maybe(WHOLE),
    sensitivity=FLAG,
    seed=WHOLE,
)

STEP = Record(
    "step",
    weights=_NUMBERS,
    gap=NUMBER,
    lower_bound=Maybe(NUMBER),
    is_check=FLAG,
    forward_solves=WHOLE,
    seconds=NUMBER,
)

FIT = Record(
    "fit",
    scale=SCALE,
    weights=_NAMED_NUMBERS,
    gap=NUMBER,
    ranges=_RANGES,
    tolerance=NUMBER,
    divisors=_NAMED_NUMBERS,
    trace=ListOf(STEP),
)

WITNESS = Record(
    "witness",
    values=_NAMED_NUMBERS,
    dominates=FLAG,
    better_on_all=FLAG,
    binds=ListOf(SCALE),
    is_studied_plan=FLAG,
    plan=PLAN,
)

STANDING = Record("standing", studied=NUMBER, sampled=_NUMBERS)

ADVANTAGE = Record(
    "advantage",
    objective=OBJECTIVE,
    party=PARTY,
    seats=STANDING,
    efficiency_gap=STANDING,
    shortfall=Maybe(STANDING),
    accounted=Maybe(STANDING),
)

AGREEMENT = Record(
    "agreement",
    chains=WHOLE,
    steps_between=WHOLE,
    distinct_plans=WHOLE,
    r_hat=ByName(Maybe(NUMBER)),
    effective_size=ByName(Maybe(NUMBER)),
    stuck=FLAG,
)

BASELINE = Record(
    "baseline",
    plans=WHOLE,
    max_deviation=NUMBER,
    searched_again=FLAG,
    objectives=ListOf(OBJECTIVE),
    values=ByName(STANDING),
    fits=ByName(Record("fit standing", gap=STANDING, weights=ByName(STANDING))),
    dem_seats=Maybe(STANDING),
    rep_seats=Maybe(STANDING),
    efficiency_gap=Maybe(STANDING),
    advantage=Maybe(ADVANTAGE),
    agreement=AGREEMENT,
    warnings=_TEXTS,
)

VARIATION = Record(
    "variation",
    family=OneOf("main", "election", "swing", "compactness", "scale", "tolerance", "seed"),
    label=TEXT,
    scale=SCALE,
    weights=_NAMED_NUMBERS,
    ranges=_RANGES,
    gap=NUMBER,
    exact=FLAG,
    beaten=FLAG,
    leading=Maybe(OBJECTIVE),
    efficiency_gap=Maybe(NUMBER),
    dem_seats=Maybe(WHOLE),
    rep_seats=Maybe(WHOLE),
)

CONCLUSION = Record(
    "conclusion", topic=OneOf("beaten", "leading", "favoured", "seats"), held=_TEXTS, failed=_TEXTS, unsettled=_TEXTS
)

KNIFE_EDGE = Record(
    "knife edge",
    district=TEXT,
    winner=Maybe(PARTY),
    share=NUMBER,
    margin=NUMBER,
    efficiency_gap=NUMBER,
    efficiency_gap_if_lost=NUMBER,
)

SENSITIVITY = Record(
    "sensitivity",
    main=VARIATION,
    variations=ListOf(VARIATION),
    conclusions=ListOf(CONCLUSION),
    knife_edges=ListOf(KNIFE_EDGE),
    skipped=_TEXTS,
    warnings=_TEXTS,
)

ESTIMATE = Record(
    "estimate",
    kind=OneOf("stochastic", "independent"),
    weights=_NAMED_NUMBERS,
    gap=NUMBER,
    spread=Maybe(_NAMED_NUMBERS),
)

_ANALYSIS = Record(
    "result",
    settings=SETTINGS,
    objectives=ListOf(OBJECTIVE),
    values=_NAMED_NUMBERS,
    plan_is_candidate=FLAG,
    exact=FLAG,
    fit=FIT,
    other_fit=FIT,
    trivial=ListOf(
        Record("trivial", objective=OBJECTIVE, kind=OneOf("zero", "constant", "best"), set_aside=FLAG, explanation=TEXT)
    ),
    tradeoffs=ListOf(Record("tradeoff", objective=OBJECTIVE, per=OBJECTIVE, rate=NUMBER, unit=TEXT, per_unit=TEXT)),
    growth=ListOf(Record("bound", steps=WHOLE, gap=NUMBER)),
    warnings=_TEXTS,
    estimate=Maybe(ESTIMATE),
    witnesses=ListOf(WITNESS),
    candidates=Record(
        "candidates", complete=FLAG, values=Array(np.float64, rows=True), assignments=Array(np.int16, rows=True)
    ),
    baseline=Maybe(BASELINE),
    sensitivity=Maybe(SENSITIVITY),
)

RESULT = Record("result", **_ANALYSIS.fields, second=Maybe(_ANALYSIS))

RUN = Record(
    "run",
    software=ByName(TEXT),
    crs=Maybe(TEXT),
    district_totals=ByName(_NUMBERS),
    study=STUDY,
    result=RESULT,
)
