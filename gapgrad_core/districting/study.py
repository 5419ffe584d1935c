"""What is studied: a state's units with their shapes, elections and provenance, and usually a plan."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from gapgrad_core.arrays import Floats
from gapgrad_core.districting.graph import UnitGraph
from gapgrad_core.districting.plan import Plan
from gapgrad_core.errors import InputError

if TYPE_CHECKING:
    from geopandas import GeoSeries


@dataclass(frozen=True, eq=False)
class Election:
    """Two-party votes for every unit."""

    dem: Floats
    rep: Floats


@dataclass(frozen=True)
class Source:
    """One input file."""

    role: str
    """What it supplied, such as "shapes", "population" or "plan"."""
    name: str
    """Its file name, without the folder."""
    sha256: str
    credit: str = ""


@dataclass(frozen=True, eq=False)
class Study:
    name: str
    """The place, such as "Iowa", or the name of the user's file."""
    graph: UnitGraph
    """Carries the votes of `election`."""
    plan: Plan | None = None
    level: str = "unit"
    """"county", "precinct", or "unit" when they are neither or it is not known."""
    shapes: GeoSeries | None = None
    """One valid shape for each unit, in order, projected in metres. A simulated state has no CRS."""
    election: str | None = None
    elections: Mapping[str, Election] = field(default_factory=dict)
    """Every election that has votes for all units."""
    links: tuple[tuple[int, int], ...] = ()
    """The edges that were added to reach islands."""
    merged_into: Mapping[str, int] = field(default_factory=dict)
    """Where units are pieces of counties, each original unit's ID with the piece that it is in."""
    sources: tuple[Source, ...] = ()
    repairs: tuple[str, ...] = ()
    """Each change made to the input, and each guess about it, as a sentence."""
    warnings: tuple[str, ...] = ()
    arguments: tuple[str, ...] = ()
    """The command-line arguments that load this study again; empty if it was made in memory."""

    def required_plan(self) -> Plan:
        if self.plan is None:
            raise InputError("No plan was given. Name one with --plan: a bundled plan, a file or a column.")
        return self.plan

    def with_plan(self, plan: Plan) -> Study:
        return replace(self, plan=plan, arguments=())

    def with_votes(self, name: str, election: Election) -> Study:
        graph = replace(self.graph, dem=election.dem, rep=election.rep)
        return replace(self, graph=graph, election=name, arguments=())
