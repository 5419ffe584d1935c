"""An assessment: the finding with the map and the seats, then why, then the other maps."""

from functools import lru_cache

import streamlit as st

from gapgrad_core.analysis.records.assessment import Assessment
from gapgrad_core.dashboard.layout import guard, link
from gapgrad_core.dashboard.results import cards
from gapgrad_core.dashboard.results.alternatives import pick_alternative, show_alternative
from gapgrad_core.dashboard.text import paragraphs, plain, table, warnings
from gapgrad_core.dashboard.widgets import heading, show_chart, show_districts, show_map
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.districting.model.plan import Plan, matched_plan
from gapgrad_core.districting.model.study import Study
from gapgrad_core.districting.scores.minority import districts_label, minority_districts
from gapgrad_core.errors import first_few
from gapgrad_core.views import assessment_text as words
from gapgrad_core.views.assessment_tables import explanations_table, ranked_table
from gapgrad_core.views.figures.assessment import frontier_figure, frontier_of, ranked_figure, seats_figure
from gapgrad_core.views.finding_text import NOT_A_RULING, finding_figures, finding_headline, finding_rule
from gapgrad_core.views.maps import plan_map
from gapgrad_core.views.rules_text import rules_sentences

_FIRST_SCREEN_HEIGHT = 360
_frontier = lru_cache(maxsize=8)(frontier_of)


def show_assessment(study: Study, assessment: Assessment | None, is_final: bool) -> None:
    """Before there is an assessment, the map stands where it will stay."""
    with st.container(key="finding" if is_final else "first-finding"):
        if assessment:
            st.header(plain(finding_headline(assessment.finding)), anchor=False)
            st.markdown(plain(f"{finding_figures(assessment.finding)} {NOT_A_RULING}"))
    for_map, for_seats = st.columns(2, gap="medium")
    with for_map:
        show_map(plan_map, study, study.required_plan(), height=_FIRST_SCREEN_HEIGHT)
    if assessment is None:
        for_seats.markdown(
            "**Is this plan a partisan gerrymander?** GapGrad draws many maps without looking at any votes, and "
            "sees whether this plan's result stands out among them."
        )
        return
    with for_seats, st.container(key="seats"):
        chart = seats_figure(assessment.finding, assessment.reach, assessment.plan.districts, _FIRST_SCREEN_HEIGHT)
        show_chart(chart, "seats figure")
    st.markdown(plain(f"{words.size_sentence(assessment)} {_minority_sentence(study)}"))
    st.caption(plain(" ".join([finding_rule(), *words.caveats(assessment)])))
    warnings(assessment.warnings)
    if assessment.explanations:
        _show_explanations(assessment)
        _show_alternatives(assessment)
    _show_ranked_districts(assessment)
    if assessment.explanations:
        _show_tradeoff(assessment)
    if is_final:
        _show_details(assessment)


def _minority_sentence(study: Study) -> str:
    graph, plan = study.graph, study.required_plan()
    counts = minority_districts(graph, plan.district_of, plan.districts)
    shown = [group for group, count in counts.items() if count or group in (graph.group, "minority")]
    listed = "; ".join(f"{districts_label(graph, group)}: {counts[group]}" for group in shown)
    return listed and f"This plan's {listed}."


def _show_explanations(assessment: Assessment) -> None:
    heading("Which priorities account for the plan?", "Weights", "Attainable scale", "Weight range")
    st.markdown(plain(words.explanation_sentence(assessment)))
    cards.show_cards(assessment)
    st.caption(plain(f"{words.GAP_MEANING} {cards.KEY} {words.WEIGHT_IS_NO_MOTIVE}"))


@st.fragment
def _show_alternatives(assessment: Assessment) -> None:
    if not assessment.alternatives:
        return
    with guard():
        heading("What else could have been drawn?")
        st.caption(plain(rules_sentences(assessment.study, assessment.problem)))
        plan = pick_alternative({plan: _role(assessment, plan) for plan in assessment.alternatives}, "alternative")
        show_alternative(assessment, plan, "alternative")


def _role(assessment: Assessment, plan: Plan) -> str:
    if ends := [end for end, mark in assessment.landmarks.items() if mark.plan.name == plan.name]:
        return f"{plan.name}, and no worse on the other objectives" if ends[0] == "typical" else plan.name
    titles = [
        f"“{words.EXPLANATION_TITLES[name]}”"
        for name, result in assessment.explanations.items()
        if any(each.name == plan.name for each in result.alternatives)
    ]
    return f"{plan.name}, found for {first_few(titles)}"


def _show_ranked_districts(assessment: Assessment) -> None:
    heading("Where are voters packed or cracked?")
    show_chart(ranked_figure(assessment), "ranked")
    st.caption(
        "A dot outside its bar is an unusual district. Lawful aims, such as minority districts, can cause that too, "
        "so the finding does not rest on it."
    )


@st.fragment
def _show_tradeoff(assessment: Assessment) -> None:
    names = sorted(assessment.problem.objectives, key=lambda name: name == "population")
    with guard():
        heading("What do extra seats cost?")
        name = names[0]
        if len(names) > 1:
            name = st.selectbox("Cost in", names, format_func=lambda each: OBJECTIVES[each].label, width=280)
        frontier = _frontier(assessment, name)
        chart = frontier_figure(assessment, name, frontier)
        event = show_chart(chart, f"tradeoffs:{id(frontier)}", on_select="rerun", selection_mode="points")
        st.caption("Click a diamond to see its map.")
        if rows := [point["customdata"] for point in event.selection.points if "customdata" in point]:
            with st.container(key="clicked"):
                show_alternative(assessment, _frontier_plan(assessment, name, int(rows[0])), "clicked")


@lru_cache(maxsize=32)
def _frontier_plan(assessment: Assessment, name: str, row: int) -> Plan:
    district_of = _frontier(assessment, name).assignments[row]
    plan = matched_plan("Map that you clicked", district_of, assessment.plan, assessment.study.graph)
    return next((each for each in assessment.alternatives if (each.district_of == plan.district_of).all()), plan)


def _show_details(assessment: Assessment) -> None:
    heading("Details")
    show_districts(assessment.study, assessment.plan, "studied")
    with st.expander("What expected seats are"):
        paragraphs([words.seats_definition(assessment.study)])
    with st.expander("The explanations in figures"):
        table(*explanations_table(assessment))
        paragraphs([words.GAP_IS_A_BOUND, *_trivial(assessment)])
    with st.expander("The ranked districts in figures"):
        table(*ranked_table(assessment))
    with st.container(horizontal=True):
        link("evidence", "Retest the finding")
        link("report", "Write a report, or save this run")
        link("what_if", "Try other weights")


def _trivial(assessment: Assessment) -> list[str]:
    results = assessment.explanations.values()
    return list(dict.fromkeys(each.explanation for result in results for each in result.trivial))
