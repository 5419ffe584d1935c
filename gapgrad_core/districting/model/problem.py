"""The forward problem: divide a graph into contiguous districts that keep the rules, judged by several objectives."""

import math
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gapgrad_core.arrays import Floats, Integers
from gapgrad_core.districting.model.graph import UnitGraph
from gapgrad_core.districting.model.measures import deviation, evaluate
from gapgrad_core.districting.model.objectives import OBJECTIVES, check_names, check_objectives
from gapgrad_core.districting.model.plan import pieces
from gapgrad_core.districting.model.rules import Rule
from gapgrad_core.districting.model.shapes import Measure, Shape
from gapgrad_core.errors import InputError, first_few

RULE_ROUNDING = 1e-9
"""A plan may pass a rule's limit by this share of it, or of 1 if that is more. Sums differ with their order."""


class UnsupportedShape(InputError):
    """A solver was given a measure of a shape that it does not implement."""


class Criterion(NamedTuple):
    """An objective, a rule or both, as a solver sees it. Its value is `offset + slope × measure`."""

    name: str
    measure: Measure
    offset: float
    slope: float
    most: float
    """The largest value that the rules allow, with room for rounding; infinite if it is not held."""

    def value(self, graph: UnitGraph, district_of: Integers, districts: int) -> float:
        return self.offset + self.slope * evaluate(self.measure, graph, district_of, districts)


@dataclass(frozen=True, eq=False)
class Problem:
    graph: UnitGraph
    districts: int
    objectives: tuple[str, ...]
    max_deviation: float | None = None
    """The cap on any district's relative deviation from the ideal population."""
    rules: tuple[Rule, ...] = ()

    def __post_init__(self) -> None:
        check_objectives(self.objectives, self.graph)
        check_names([rule.name for rule in self.rules], "rule", self.graph)
        if not 2 <= self.districts <= self.graph.size:
            raise InputError(
                f"{self.graph.size:,} units cannot be divided into {self.districts} districts. "
                f"Choose from 2 to {self.graph.size:,} districts."
            )

    @property
    def ideal_population(self) -> float:
        return self.graph.total_population / self.districts

    @cached_property
    def allowed_deviation(self) -> float:
        """The people by which the cap and any rule on population let a district miss the ideal, rounding included."""
        cap = math.inf if self.max_deviation is None else (self.max_deviation + 1e-12) * self.ideal_population
        return min([cap, *(rule.limit + _rounding(rule) for rule in self.rules if rule.name == "population")])

    @property
    def cap(self) -> float | None:
        """`allowed_deviation` as a share of the ideal, without the rounding. None if population is free."""
        caps = [rule.limit / self.ideal_population for rule in self.rules if rule.name == "population"]
        return min(caps if self.max_deviation is None else [*caps, self.max_deviation], default=None)

    @property
    def most_people(self) -> float:
        """The most that one district may hold."""
        return self.ideal_population + self.allowed_deviation

    @property
    def oversized_units(self) -> Integers:
        """Those with more people than a district may hold. Any one of them rules out every plan."""
        return np.flatnonzero(self.graph.population > self.most_people)

    @cached_property
    def criteria(self) -> tuple[Criterion, ...]:
        """The objectives in order, then the other rules. A rule on population is in `allowed_deviation` alone."""
        held = {rule.name: rule for rule in self.rules if rule.name != "population"}
        criteria = []
        for name in dict.fromkeys([*self.objectives, *held]):
            offset, slope = OBJECTIVES[name].line(self.graph, self.districts)
            most = offset + slope * held[name].limit + abs(slope) * _rounding(held[name]) if name in held else math.inf
            criteria.append(Criterion(name, OBJECTIVES[name].measure(self.graph, self.districts), offset, slope, most))
        return tuple(criteria)

    def values(self, district_of: Integers) -> Floats:
        """The value of each objective."""
        weighed = self.criteria[: len(self.objectives)]
        return np.array([each.value(self.graph, district_of, self.districts) for each in weighed])

    def broken_rules(self, district_of: Integers) -> tuple[str, ...]:
        """The rules that a plan breaks, population aside."""
        held = (each for each in self.criteria if each.most < math.inf)
        return tuple(each.name for each in held if each.value(self.graph, district_of, self.districts) > each.most)

    def admits(self, district_of: Integers) -> bool:
        """Whether every district is in one piece and within the cap, and every rule is kept."""
        return (
            deviation(self.graph, district_of, self.districts) <= self.allowed_deviation
            and not self.broken_rules(district_of)
            and bool((pieces(self.graph, district_of, self.districts) == 1).all())
        )

    def lacking(self, shapes: Collection[Shape]) -> tuple[Criterion, ...]:
        """The criteria that a solver of these shapes cannot handle."""
        return tuple(each for each in self.criteria if each.measure.shape not in shapes)

    def require(self, shapes: Collection[Shape], solver: str) -> None:
        """Refuse, by name, a criterion whose shape is not among the solver's."""
        for each in self.lacking(shapes):
            raise UnsupportedShape(
                f"{solver} cannot handle '{each.name}', whose shape is '{each.measure.shape.label}'.",
                "Set {engine} to 'auto' or 'search', or leave that measure out.",
            )


def no_plan_error(problem: Problem, is_proved: bool) -> InputError:
    """The error for a problem that no plan found solves. It names every rule."""
    demands = [rule.in_words(problem.graph, problem.districts) + f" ({rule.name})" for rule in problem.rules]
    plan = f"No contiguous plan of {problem.districts} districts"
    remedies = ["loosen or remove a rule in {hold}"] if demands else []
    if problem.max_deviation is not None:
        plan += f" within ±{100 * problem.max_deviation:g}% of the ideal population"
        remedies.append("allow a larger {max_deviation}")
    if demands:
        plan += f" with {first_few(demands, len(demands))}"
    remedies += ["use smaller units"] + ([] if is_proved else ["raise the {effort}"])
    remedy = " or ".join(filter(None, [", ".join(remedies[:-1]), remedies[-1]]))
    return InputError(f"{plan} {'exists' if is_proved else 'was found'}.", f"{remedy[0].upper()}{remedy[1:]}.")


def _rounding(rule: Rule) -> float:
    return RULE_ROUNDING * max(1.0, abs(rule.limit))
