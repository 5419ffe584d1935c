"""Rules: measures on which no rival may be worse than a limit."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

from gapgrad_core.districting.model.graph import UnitGraph
from gapgrad_core.districting.model.objectives import OBJECTIVES, check_names
from gapgrad_core.districting.model.plan import Plan
from gapgrad_core.errors import InputError

Holds: TypeAlias = str | Iterable[str] | Mapping[str, float | None]
"""What a user asks to hold: "county_splits,minority_districts=2", the same as a list or a mapping, or "none"."""


class Rule(NamedTuple):
    name: str
    """An objective's."""
    limit: float
    """In its natural unit: the most allowed, or the least where more is better."""

    def is_a_floor(self, graph: UnitGraph, districts: int) -> bool:
        return OBJECTIVES[self.name].line(graph, districts)[1] < 0

    def in_words(self, graph: UnitGraph, districts: int) -> str:
        """Such as "at most 112 county pieces"."""
        figure = f"{self.limit:,.0f}" if abs(self.limit) >= 1000 else f"{self.limit:.4g}"
        unit = OBJECTIVES[self.name].natural_unit(graph)
        return f"at {'least' if self.is_a_floor(graph, districts) else 'most'} {figure} {unit}"


def tidy_holds(holds: Holds) -> tuple[str, ...]:
    """Each hold as NAME or NAME=LIMIT.

    >>> tidy_holds({"county_splits": None, "minority_districts": 2}), tidy_holds("none")
    (('county_splits', 'minority_districts=2'), ())
    """
    if isinstance(holds, Mapping):
        holds = [name if limit is None else f"{name}={limit}" for name, limit in holds.items()]
    words = tuple("".join(word.split()) for word in (holds.split(",") if isinstance(holds, str) else holds))
    if words == ("none",):
        return ()
    check_names([_parsed(word)[0] for word in words], "rule", None)
    return words


def held_name(hold: str) -> str:
    """The measure that a hold is on.

    >>> held_name("county_splits=112"), held_name("people_moved")
    ('county_splits', 'people_moved')
    """
    return hold.partition("=")[0]


def rules_for(holds: Iterable[str], graph: UnitGraph, plan: Plan | None) -> tuple[Rule, ...]:
    """A hold with no limit takes the plan's own figure."""
    parsed = [_parsed(word) for word in holds]
    check_names([name for name, _ in parsed], "rule", graph)
    rules = []
    for name, limit in parsed:
        if limit is None:
            if plan is None:
                raise InputError(
                    f"The rule '{name}' has no limit, and there is no plan to take one from.",
                    f"Give {{hold}} a limit, as {name}=LIMIT, or name a plan with {{plan}}.",
                )
            limit = OBJECTIVES[name].measured(graph, plan.district_of, plan.districts)
        rules.append(Rule(name, limit))
    return tuple(rules)


def _parsed(word: str) -> tuple[str, float | None]:
    name, has_limit, text = word.partition("=")
    if not has_limit:
        return name, None
    try:
        limit = float(text)
    except ValueError:
        limit = math.nan
    if not math.isfinite(limit):
        raise InputError(f"The limit in '{word}' is not a number. An example is county_splits=112.")
    return name, limit
