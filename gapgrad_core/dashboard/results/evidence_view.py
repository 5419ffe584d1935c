"""The Evidence page's parts: party-blind maps and retests, for an assessment and for an analysis."""

from collections.abc import Sequence
from functools import lru_cache

import plotly.graph_objects as go
import streamlit as st

from gapgrad_core.analysis.records.assessment import Assessment
from gapgrad_core.analysis.records.baseline import Baseline
from gapgrad_core.analysis.records.finding import Retests
from gapgrad_core.analysis.records.result import Result
from gapgrad_core.dashboard import address
from gapgrad_core.dashboard.controls import CONTROLS
from gapgrad_core.dashboard.store import Run
from gapgrad_core.dashboard.text import bullets, paragraphs, plain, table, warnings
from gapgrad_core.dashboard.widgets import download, file_stem, heading, show_chart, show_pair
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.io.export import sample_csv
from gapgrad_core.views.assessment_tables import retests_table
from gapgrad_core.views.assessment_text import county_sentence, retest_sentence
from gapgrad_core.views.baseline_text import (
    baseline_sentences,
    baseline_table,
    sensitivity_sentences,
    sensitivity_table,
)
from gapgrad_core.views.figures.assessment import seats_figure
from gapgrad_core.views.figures.axes import measure_axis
from gapgrad_core.views.figures.result import standing_figure
from gapgrad_core.views.finding_text import finding_headline, finding_precision
from gapgrad_core.views.tables import values_table
from gapgrad_core.views.words import lower_label

_sampled_plan = lru_cache(maxsize=16)(Assessment.sampled_plan)
_standing = lru_cache(maxsize=16)(Assessment.standing)


def show_retests(assessment: Assessment) -> None:
    st.markdown(f"**{plain(finding_headline(assessment.finding))}**")
    heading("Does the finding hold?")
    if assessment.retests:
        paragraphs([retest_sentence(assessment, assessment.retests)])
        _show_trials(assessment.retests)
    else:
        _offer_sensitivity("Retest the finding", "other elections, swings, spreads, county rules, samplers and seeds")


def _show_trials(retests: Retests) -> None:
    table(*retests_table(retests))
    st.caption(plain(" ".join(retests.skipped)))


def _offer_sensitivity(label: str, varied: str) -> None:
    st.markdown(f"Try it again with {varied}.")
    if address.read("sensitivity") != "1":
        st.button(label, type="primary", on_click=address.write, kwargs={"sensitivity": 1, address.RUN: 1})
    else:
        st.caption("Its progress is at the top of the page.")


def show_sample(assessment: Assessment) -> None:
    heading("The party-blind maps", "Party-blind plan")
    paragraphs(filter(None, [finding_precision(assessment.finding), county_sentence(assessment)]))
    graph, charts = assessment.study.graph, []
    for name in (each.name for each in assessment.problem.criteria if each.name != "population"):
        standing = _standing(assessment, name)
        title = measure_axis(name, graph, standing.sampled)["title"]
        charts.append(standing_figure(standing, title, whole=bool((standing.sampled % 1 == 0).all())))
    _show_side_by_side(charts, "sample")
    _offer_sample(assessment)
    if st.toggle("Look at one"):
        number = st.number_input("Map number", 1, len(assessment.sample.assignments), width=160)
        plan = _sampled_plan(assessment, number - 1)
        show_pair(assessment.study, plan)
        table(*values_table(assessment.problem, [assessment.plan, plan]))


def _offer_sample(run: Run) -> None:
    if sample := run.sample:
        name = f"{file_stem(run.study.name, run.plan.name, 'party-blind maps')}.csv"
        download(
            f"Download all {len(sample.assignments):,} maps", lambda: sample_csv(run.study, sample), name, "sample"
        )


def _show_side_by_side(charts: Sequence[go.Figure], key: str) -> None:
    places = st.columns(max(2, min(3, len(charts))))
    for number, chart in enumerate(charts):
        with places[number % len(places)]:
            show_chart(chart, f"{key} {number}")


def show_baselines(result: Result) -> None:
    heading("The party-blind maps", "Party-blind plan")
    if result.baseline:
        _show_baseline(result, result.baseline, "first")
        _offer_sample(result)
    elif result.settings.baseline:
        warnings(result.warnings)
    else:
        st.markdown("Maps drawn without any votes show what is ordinary for this state.")
    with st.container(horizontal=True, vertical_alignment="bottom"):
        usual = max(1000, result.settings.baseline or 0)
        plans = st.number_input(CONTROLS["baseline"], 100, 20_000, usual, 100, width=200)
        changes = {"baseline": plans, address.RUN: 1}
        st.button(
            "Draw them", on_click=address.write, kwargs=changes, type="secondary" if result.baseline else "primary"
        )
    if result.second and result.second.baseline:
        heading(f"The same, for {OBJECTIVES[str(result.settings.second_analysis)].label}")
        _show_baseline(result.second, result.second.baseline, "second")


def _show_baseline(result: Result, baseline: Baseline, key: str) -> None:
    verdict, *detail = baseline_sentences(result)
    st.markdown(f"**{plain(verdict)}**")
    warnings(baseline.warnings)
    charts = []
    if baseline.finding:
        show_chart(seats_figure(baseline.finding, None, result.plan.districts), f"{key} seats")
    elif baseline.dem_seats:
        charts.append(standing_figure(baseline.dem_seats, "Seats won by Democrats", whole=True))
    if fit := baseline.fits.get(result.scale):
        charts.append(standing_figure(fit.gap, f"Gap ({result.scale} scale)", is_percent=result.scale == "relative"))
        charts += [standing_figure(each, f"Weight on {lower_label(name)}") for name, each in fit.weights.items()]
    _show_side_by_side(charts, key)
    with st.expander("In words and figures"):
        paragraphs(detail)
        table(*baseline_table(baseline, result.scale))


def show_sensitivity(result: Result) -> None:
    heading("Does the result hold?")
    if sensitivity := result.sensitivity:
        bullets(sensitivity_sentences(sensitivity))
        warnings(sensitivity.warnings)
        if sensitivity.retests:
            _show_trials(sensitivity.retests)
        table(*sensitivity_table(sensitivity))
    else:
        _offer_sensitivity(
            "Retest the result", "other elections, swings, measures of compactness, scales, caps and seeds"
        )
