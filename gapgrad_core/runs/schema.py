"""Version 3 of run.json, key by key. docs/runs.md gives the meanings.

Saved files must open for ever. So a key here is never renamed or removed when a class changes, and a new key
needs a new version of the format, with a value to stand for it in older files. Those values follow a record's name.
"""

import numpy as np

from gapgrad_core.runs.kinds import FLAG, NUMBER, TEXT, WHOLE, Array, ByName, ListOf, Maybe, OneOf, PackedRows, Record

OBJECTIVE = TEXT
"""A key of `measures`."""
SCALE = OneOf("relative", "raw", "attainable")
PARTY = OneOf("Democrats", "Republicans")

_TEXTS = ListOf(TEXT)
_NUMBERS = Array(np.float64)
_NAMED_NUMBERS = ByName(NUMBER)
_RANGES = ByName(ListOf(NUMBER, 2))

MEASURE = Record(
    "measure",
    shape=OneOf(
        "linear",
        "distance",
        "surplus",
        "threshold",
        "normal curve",
        "wasted votes",
        "roundness",
        "cut",
        "pieces",
        "moved",
        "median distance",
    ),
    columns=_TEXTS,
    parameter=NUMBER,
    reducer=OneOf("sum", "maximum", "minimum", "absolute sum"),
    target=NUMBER,
    factor=NUMBER,
    offset=NUMBER,
    slope=NUMBER,
)

PLAN = Record("plan", name=TEXT, labels=_TEXTS, district_of=Array(np.int16))

GRAPH = Record(
    "graph",
    {"counts": {}, "region": None, "prior": None, "group": None, "group_share": 0.5, "spread": 0.05},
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
    counts=ByName(_NUMBERS),
    region=Maybe(Array(np.int32)),
    prior=Maybe(Array(np.int32)),
    group=Maybe(TEXT),
    group_share=NUMBER,
    spread=NUMBER,
)

STUDY = Record(
    "study",
    {
        "merged_into": {},
        "seat_elections": [],
        "chamber": None,
        "approximate": False,
        "chamber_inferred": False,
        "state": None,
        "cuts": {},
    },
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
    seat_elections=_TEXTS,
    chamber=Maybe(TEXT),
    approximate=FLAG,
    chamber_inferred=FLAG,
    state=Maybe(TEXT),
    cuts=ByName(TEXT),
)

# Workers and scheduler are left out: they cannot change the answer, and a file must not name a host to contact.
SETTINGS = Record(
    "settings",
    {"hold": None, "county_surcharge": 0.5, "pair_choice": "districts"},
    preset=Maybe(TEXT),
    objectives=ListOf(OBJECTIVE),
    scale=SCALE,
    max_deviation=Maybe(NUMBER),
    hold=Maybe(_TEXTS),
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
    county_surcharge=NUMBER,
    pair_choice=TEXT,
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

FIT_STANDING = Record("fit standing", gap=STANDING, weights=ByName(STANDING))

SAMPLE = Record("sample", chains=WHOLE, steps_between=WHOLE, assignments=PackedRows())

_KIND = OneOf("advantage", "toward_balance", "ordinary", "inconclusive")
_LEAN = Maybe(OneOf("democrats", "republicans"))

FINDING = Record(
    "finding",
    kind=_KIND,
    party=_LEAN,
    p=NUMBER,
    p_range=ListOf(NUMBER, 2),
    expected_seats=NUMBER,
    sampled=_NUMBERS,
    balanced=NUMBER,
    effective_size=NUMBER,
    r_hat=Maybe(NUMBER),
    doubt=Maybe(OneOf("chains", "size")),
)

RETESTS = Record(
    "retests",
    trials=ListOf(Record("retest", family=TEXT, label=TEXT, kind=_KIND, party=_LEAN, p=NUMBER, shift=NUMBER)),
    skipped=_TEXTS,
)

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
    {"finding": None},
    plans=WHOLE,
    max_deviation=NUMBER,
    searched_again=FLAG,
    objectives=ListOf(OBJECTIVE),
    values=ByName(STANDING),
    fits=ByName(FIT_STANDING),
    dem_seats=Maybe(STANDING),
    rep_seats=Maybe(STANDING),
    efficiency_gap=Maybe(STANDING),
    advantage=Maybe(ADVANTAGE),
    agreement=AGREEMENT,
    warnings=_TEXTS,
    finding=Maybe(FINDING),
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
    {"retests": None},
    main=VARIATION,
    variations=ListOf(VARIATION),
    conclusions=ListOf(CONCLUSION),
    knife_edges=ListOf(KNIFE_EDGE),
    skipped=_TEXTS,
    warnings=_TEXTS,
    retests=Maybe(RETESTS),
)

ESTIMATE = Record(
    "estimate",
    kind=OneOf("stochastic", "independent"),
    weights=_NAMED_NUMBERS,
    gap=NUMBER,
    spread=Maybe(_NAMED_NUMBERS),
)

PROOF = Record(
    "proof",
    {"ceiling": None},
    gap=ListOf(SCALE),
    ranges=ListOf(SCALE),
    beaten=FLAG,
    shorter=Maybe(PackedRows()),
    reason=Maybe(TEXT),
    steps=WHOLE,
    ceiling=Maybe(NUMBER),
)

_NEW_IN_RESULT = {"proof": None, "sample": None, "typical": None}

_ANALYSIS = Record(
    "result",
    _NEW_IN_RESULT,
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
    proof=Maybe(PROOF),
    sample=Maybe(SAMPLE),
    typical=Maybe(_NAMED_NUMBERS),
)

RESULT = Record("result", _NEW_IN_RESULT, **_ANALYSIS.fields, second=Maybe(_ANALYSIS))

_LANDMARK = Record("landmark", plan=PLAN, seats=NUMBER)

ASSESSMENT = Record(
    "assessment",
    settings=SETTINGS,
    finding=FINDING,
    warnings=_TEXTS,
    reach=Maybe(Record("reach", low=_LANDMARK, high=_LANDMARK, typical=Maybe(_LANDMARK), share_taken=Maybe(NUMBER))),
    retests=Maybe(RETESTS),
    explanations=ByName(_ANALYSIS),
    chance=ByName(FIT_STANDING),
    sample=SAMPLE,
)

RUN = Record(
    "run",
    {"measures": None, "assessment": None},
    software=ByName(TEXT),
    crs=Maybe(TEXT),
    district_totals=ByName(_NUMBERS),
    study=STUDY,
    measures=Maybe(ByName(MEASURE)),
    result=Maybe(RESULT),
    assessment=Maybe(ASSESSMENT),
)
