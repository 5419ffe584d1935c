"""An assessment's explanations side by side: each one's gap and weights, as bars."""

import html

import numpy as np
import streamlit as st

from gapgrad_core.analysis.records.assessment import Assessment
from gapgrad_core.analysis.records.baseline import Standing
from gapgrad_core.districting.model.objectives import OBJECTIVES
from gapgrad_core.views.assessment_text import EXPLANATION_TITLES, gap_with_bound
from gapgrad_core.views.finding_text import lean_caution
from gapgrad_core.views.style import BETTER, PARTY_MARKS

KEY = (
    "On each gap, the dot is this plan and the grey band holds 95% of the party-blind maps. "
    "On each weight, the line marks a typical party-blind map."
)


def show_cards(assessment: Assessment) -> None:
    cards = "".join(_card(assessment, name) for name in assessment.explanations)
    st.html(f'<div class="gapgrad-cards">{cards}</div>')


def _card(assessment: Assessment, name: str) -> str:
    result, chance, finding = assessment.explanations[name], assessment.chance[name], assessment.finding
    # A party-blind map also fits one party or the other, so a party's card stands out only if the plan leans to it.
    is_telling = bool(assessment.alternatives) and not assessment.seats_barely_vary
    is_closest = (
        is_telling and name == assessment.best_explanation and not lean_caution(finding.kind, finding.party, name)
    )
    low, high = np.quantile(chance.gap.sampled, [0.025, 0.975])
    parts = [
        f"<h4>{EXPLANATION_TITLES[name]}</h4><small>{'Comes closest' * is_closest}</small>",
        _line("Gap", gap_with_bound(result)),
        f'<div class="track">{_span("blind", low, high)}{_mark("plan", result.gap)}</div>',
        '<div class="line ends"><span>0: accounts<br>for it</span>'
        '<span style="text-align: right">1: no better<br>than chance</span></div><small>Weights</small>',
    ]
    for objective in result.values:
        if objective in result.weights:
            weight, ends = result.weights[objective], result.weight_ranges[objective]
            parts.append(_weight(objective, weight, ends, chance.weights[objective]))
        else:
            parts.append(_line(OBJECTIVES[objective].label, "set aside"))
    return f'<div class="gapgrad-card{" closest" * is_closest}">{"".join(parts)}</div>'


def _weight(name: str, weight: float, ends: tuple[float, float], blind: Standing) -> str:
    objective = OBJECTIVES[name]
    colour = PARTY_MARKS.get(str(objective.favours), BETTER)
    low, high = (f"{end:.2f}" for end in ends)
    bars = _span("", 0, weight, f"background: {colour}") + _mark("typical", blind.median)
    span = "" if low == high else f"Fits as well from {low} to {high}"
    return f'{_line(objective.label, f"{weight:.2f}")}<div class="track">{bars}</div><small>{span}</small>'


def _line(label: str, figure: str) -> str:
    return f'<div class="line"><span>{html.escape(label)}</span><b>{figure}</b></div>'


def _span(kind: str, start: float, end: float, style: str = "") -> str:
    start, end = np.clip([start, end], 0, 1)
    return f'<i class="{kind}" style="left: {start:.1%}; width: {end - start:.1%}; {style}"></i>'


def _mark(kind: str, place: float) -> str:
    return f'<i class="{kind}" style="left: {np.clip(place, 0, 1):.1%}"></i>'
