"""The steps of a load, in order: files, columns, shapes, the plan, and counties."""

from dataclasses import replace
from pathlib import Path

import geopandas
import numpy as np

from gapgrad_core.control import Progress, part_of
from gapgrad_core.districting.plan import Plan
from gapgrad_core.districting.study import Study
from gapgrad_core.errors import InputError, first_few
from gapgrad_core.io import columns
from gapgrad_core.io.cells import text_of
from gapgrad_core.io.dissolve import dissolve
from gapgrad_core.io.downloads import fetch
from gapgrad_core.io.elections import USUAL_ELECTION
from gapgrad_core.io.gather import gather, read_file, read_files
from gapgrad_core.io.notes import Notes
from gapgrad_core.io.options import NONE, Options
from gapgrad_core.io.plans import column_labels, file_labels, plan_of
from gapgrad_core.io.roster import roster_of
from gapgrad_core.io.sheet import Column, Sheet
from gapgrad_core.io.states import DataFile, StateInfo, find_state
from gapgrad_core.io.tables import Table
from gapgrad_core.io.units import Units, units_of
from gapgrad_core.io.votes import Parties, VoteReader, vote_columns

_ADJUSTED_POPULATION = "T_20_CENS_ADJ_Total"


def assemble(options: Options, progress: Progress) -> Study:
    state = None if options.state is None else find_state(options.state)
    if state is not None:
        if state.simulated:
            return _simulated(state, options)
        state.check_districts(options.plan)
        state.check_plan(options.plan, options.table)
        wanted = state.downloads(options.level, options.plan)
        if not all(download.ready for download in wanted):
            fetch(wanted, part_of(progress, 0, 0.7))
            progress = part_of(progress, 0.7, 1)
    notes = Notes()
    progress("Reading the files", 0)
    layer, sheet = gather(read_files(options, state, notes), options, notes)
    people = _population_column(sheet, options, notes)
    population = sheet.population(people, notes)
    election, found = vote_columns(sheet, options, state.election if state else USUAL_ELECTION)
    elections = VoteReader(sheet, people, population).elections(election, found, options.missing_votes == "zero", notes)
    if state is None or options.table:
        _note_columns(sheet, people, found.get(election or ""), options, notes)

    progress("Finding neighbours", 0.4)
    units = units_of(layer, sheet.roster, population, options, notes)
    progress("Reading the plan", 0.8)
    plan = None if options.plan is None else _plan(options.plan, state, sheet, units, options, notes)
    counties = _counties(sheet, options, units.level)
    if options.level == "county" and units.level != "county":
        assert counties is not None
        units, plan, elections = dissolve(units, plan, elections, *counties, notes)
    elif units.level != "county":
        county = None if counties is None else np.unique(counties[0], return_inverse=True)[1]
        units = replace(units, graph=replace(units.graph, county=county), level=options.level or units.level)
    votes = elections.get(election or "")
    progress("Loaded", 1)
    return Study(
        name=state.name if state else Path(str(options.units)).name,
        graph=units.graph if votes is None else replace(units.graph, dem=votes.dem, rep=votes.rep),
        plan=plan,
        level=units.level,
        shapes=None if units.shapes is None else geopandas.GeoSeries(units.shapes, crs=units.plane),
        election=election,
        elections=elections,
        links=units.links,
        merged_into=units.merged_into,
        sources=tuple(dict.fromkeys(notes.sources)),
        repairs=tuple(dict.fromkeys(notes.repairs)),
        warnings=tuple(dict.fromkeys(notes.warnings)),
        arguments=options.arguments(),
    )


def _simulated(state: StateInfo, options: Options) -> Study:
    from gapgrad_core.districting.simulated import simulated_state  # It brings in the enumeration's kernels.

    study = simulated_state(int(state.code.removeprefix("SIM")))
    if options != Options(options.state, plan=options.plan, election=options.election and study.election):
        raise InputError(
            f"{state.name} comes complete, with the election '{study.election}'. Give only --plan with it."
        )
    plan = None
    if state.plan_named(options.plan):
        plan = study.plan
    elif options.plan is not None:
        state.check_plan(options.plan, ())
        graph, notes = study.graph, Notes()
        assert study.shapes is not None
        table = Table(state.name, {"id": list(graph.ids)}, graph.size)
        units = Units(graph, study.level, study.shapes.to_numpy())
        plan = _plan(options.plan, None, Sheet(roster_of(table, options), (), None), units, options, notes)
        repairs = (*study.repairs, *notes.repairs)
        study = replace(study, sources=tuple(notes.sources), repairs=repairs, warnings=tuple(notes.warnings))
    return replace(study, plan=plan, arguments=options.arguments())


def _population_column(sheet: Sheet, options: Options, notes: Notes) -> Column:
    column = sheet.population_column(options.population)
    if column is None:
        raise InputError(
            "No column looks like a population. Name one with --population, or add a table that has one with --table. "
            f"The columns are: {first_few(sheet.column_names, 30) or 'none'}."
        )
    if not options.population and sheet.find(_ADJUSTED_POPULATION):
        notes.repairs.append(
            "People are counted where the census found them. The file also has a count adjusted for people in "
            f"prison, which the state may have used for its plan: --population {_ADJUSTED_POPULATION}."
        )
    return column


def _note_columns(sheet: Sheet, people: Column, votes: Parties | None, options: Options, notes: Notes) -> None:
    roster = sheet.roster
    guesses = []
    if not options.id:
        guesses.append(f"IDs from '{roster.id_column}'" if roster.id_column else "row numbers as IDs")
    if not options.population:
        guesses.append(f"population from {people}")
    if votes and not options.dem:
        dem, rep = (" + ".join(f"'{column.name}'" for column in party) for party in votes)
        guesses += [f"Democratic votes from {dem}", f"Republican votes from {rep}"]
    if roster.county_column and not options.county:
        guesses.append(f"counties from '{roster.county_column}'")
    elif roster.counties and not options.county and roster.level != "county":
        guesses.append("counties from the IDs' first five digits")
    if guesses:
        notes.repairs.append(f"Took {first_few(guesses)}.")
    if votes is None and options.election is None:
        notes.warnings.append(
            "No columns of votes for both parties were recognised, so there are no partisan measures. If the files "
            "have votes, name their columns with --dem and --rep."
        )


def _plan(name: str, state: StateInfo | None, sheet: Sheet, units: Units, options: Options, notes: Notes) -> Plan:
    fill = options.unassigned == "nearest"
    named = state.plan_named(name) if state else None
    column = sheet.find(name) if name in sheet.column_names or not Path(name).is_file() else None
    if state and named and (file := state.plan_file(named, options.level)):
        # The Census Bureau's outlines stop at the shore, and can miss a small island.
        fill = fill or (named.download is not None and options.unassigned is None)
        chosen = replace(options, district=None if named.download else named.name, table_id=None)
        labels, name = file_labels(read_file(file, options, notes), sheet.roster, units, chosen, notes), named.name
    elif column:
        labels, name = column_labels(column, units), column.name
    elif Path(name).exists() or Path(name).suffix:
        layer = read_file(DataFile(Path(name), "plan"), options, notes)
        labels, name = file_labels(layer, sheet.roster, units, options, notes), Path(name).name
        name += f" ({options.district})" if options.district else ""
    else:
        offered = [plan.name for plan in state.plans] if state else []
        offered += columns.matching(sheet.column_names, columns.DISTRICT) or sheet.column_names
        raise InputError(
            f"There is no plan, column or file '{name}'. Give a plan file, or one of: "
            f"{first_few(dict.fromkeys(offered), 30)}."
        )
    return plan_of(name, labels, units, fill, notes)


def _counties(sheet: Sheet, options: Options, level: str) -> tuple[tuple[str, ...], tuple[str, ...]] | None:
    """Each unit's county code and county name, if they are known."""
    roster = sheet.roster
    if options.level == "precinct" and level == "county":
        raise InputError(f"The units of {roster.table.name} are counties, not precincts. Leave out --level.")
    names = roster.county_names
    column = sheet.guess(columns.COUNTY_NAME)
    if names is None and column and len(set(column.source.units.tolist())) == len(column.source.units) == roster.size:
        cells = column.source.table.cells(column.name)
        names = tuple(text_of(cells[row]) for row in column.source.rows[np.argsort(column.source.units)])
    names = names if names and all(names) else None
    codes = roster.counties or (names if (options.county or "").lower() != NONE else None)
    if codes is None:
        if options.level == "county":
            raise InputError(
                f"--level county needs each unit's county, and {roster.table.name} does not seem to give it. Name "
                "the column with --county. If the units are counties already, leave out --level."
            )
        return None
    return codes, names or tuple(f"County {code}" if code.isdigit() else code for code in codes)
