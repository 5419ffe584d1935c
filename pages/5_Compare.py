"""Two or more plans side by side, with the whole scorecard."""

import streamlit as st

from gapgrad_core.dashboard import address
from gapgrad_core.dashboard.comparing import compared, plans_on_offer
from gapgrad_core.dashboard.layout import page
from gapgrad_core.dashboard.picker import pick_study
from gapgrad_core.dashboard.text import plain, table
from gapgrad_core.dashboard.widgets import heading, show_chart, show_plan
from gapgrad_core.views.figures import seats_votes_figure

with page("compare"):
    study = pick_study()
    offered = plans_on_offer(study)
    labels = {key: label for key, (label, _) in offered.items()}
    hint = "The state's other plans, your uploads on the same units, and the alternatives that an analysis has found."
    chosen = address.select_many("Compare with", "plans", labels, list(labels)[:1], help=hint)
    studies = (study, *(offered[key][1]() for key in chosen))
    comparison = compared(studies)
    if chosen:
        with st.container(border=True):
            for other in studies[1:]:
                st.markdown(f"##### {plain(compared((other, study)).differences[0].headline)}")
    else:
        st.info("This is one plan's scorecard. To compare it, choose another plan above, analyse it, or upload one.")
    for start in range(0, len(studies), 2):
        for place, number in zip(st.columns(2), range(start, len(studies)), strict=False):
            with place:
                plan = studies[number].required_plan()
                show_plan(studies[number], plan, plan.name, key=f"plan {number}")
    heading("Scorecard", "Efficiency gap")
    cards = comparison.scorecards
    table(["Measure", *(card.plan for card in cards)], ([label, *row] for label, row in comparison.table().items()))
    if comparison.warnings:
        st.warning("\n\n".join(map(plain, comparison.warnings)))
    with st.expander("Formulas and signs"):
        table(
            ["Measure", "Formula", "How to read it"],
            ((each.label, each.formula, each.direction) for each in cards[0].metrics.values()),
        )
    if any(card.seats_votes for card in cards):
        heading("Seats and votes")
        show_chart(seats_votes_figure(cards), "seats and votes")
        st.caption("Every district's vote is swung by the same amount. The dots mark the election as it was.")
