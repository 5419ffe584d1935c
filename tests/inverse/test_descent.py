import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gapgrad_core.inverse.descent import FrankWolfe, ProjectedGradient, even_weights, project_to_simplex

GAINS = np.array([30.0, -10.0, 4.0])


@given(st.lists(st.floats(-100, 100), min_size=1, max_size=16).map(np.array))
def test_no_corner_is_a_way_to_get_nearer_than_the_projection(point):
    weights = project_to_simplex(point)
    assert weights.min() >= 0 and weights.sum() == pytest.approx(1)
    assert ((np.eye(len(point)) - weights) @ (point - weights)).max() <= 1e-9


@pytest.mark.parametrize(("momentum", "second_length"), [(0.0, 0.1), (0.5, 0.15)])
def test_the_first_step_has_the_papers_length_and_momentum_adds_to_the_next(momentum, second_length):
    descent, start = ProjectedGradient(momentum), even_weights(3)
    first = descent.step(start, GAINS)
    assert np.linalg.norm(first - start) == pytest.approx(0.1) and GAINS @ first < GAINS @ start
    assert np.linalg.norm(descent.step(first, GAINS) - first) == pytest.approx(second_length)
    descent.restart()
    assert np.linalg.norm(descent.step(start, GAINS) - start) == pytest.approx(0.05)


def test_frank_wolfe_moves_towards_the_least_gain():
    assert FrankWolfe().step(even_weights(3), GAINS) == pytest.approx([1 / 9, 7 / 9, 1 / 9])
