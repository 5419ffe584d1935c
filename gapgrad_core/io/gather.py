"""The files behind one load: which they are, and their columns joined to the units."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from gapgrad_core.errors import InputError, first_few
from gapgrad_core.io.files import read_input
from gapgrad_core.io.geometry import polygons_only
from gapgrad_core.io.joins import join
from gapgrad_core.io.layers import Layer, read_layer
from gapgrad_core.io.notes import Notes, counted
from gapgrad_core.io.options import Options
from gapgrad_core.io.roster import roster_of
from gapgrad_core.io.sheet import Column, Sheet
from gapgrad_core.io.states import DataFile, StateInfo
from gapgrad_core.io.tables import Table


@dataclass(frozen=True)
class Gathered:
    layer: Layer
    """The units. If they have shapes, each has one with an area."""
    sheet: Sheet


def read_file(file: DataFile, options: Options, notes: Notes) -> Layer:
    return read_layer(read_input(file.path, file.role, notes, file.credit), options.encoding, notes)


def gather(options: Options, state: StateInfo | None, notes: Notes) -> Gathered:
    """Read the units and the tables. IDs are not checked yet, so that a preview can show a faulty guess."""
    units, *given = state.data_files(options.level) if state else [DataFile(Path(str(options.units)), "units")]
    layer = read_file(units, options, notes)
    _check_units(layer)
    own = [DataFile(Path(path), "table") for path in options.table]
    tables = [(_table(file, options, notes), file in own) for file in (*given, *own)]

    def sheet_of(layer: Layer, notes: Notes) -> Sheet:
        roster = roster_of(layer.table, options)
        joined = (join(table, roster, options.table_id if is_own else None, notes) for table, is_own in tables)
        return Sheet(roster, tuple(joined), options.decimal)

    if layer.shapes is not None:
        layer = replace(layer, shapes=(shapes := polygons_only(layer.shapes)))
        if (shapeless := shapely.is_missing(shapes)).all():
            raise InputError(f"{layer.table.name} holds no polygons. Give the units as areas, not points or lines.")
        if shapeless.any():
            _check_empty(sheet_of(layer, Notes()), shapeless, options, notes)
            layer = layer.take(np.flatnonzero(~shapeless).tolist())
    return Gathered(layer, sheet_of(layer, notes))


def _check_units(layer: Layer) -> None:
    name = layer.table.name
    if layer.shapes is None and layer.network is None:
        raise InputError(
            f"{name} has no shapes and is not a GerryChain graph, so it does not say which units touch. Give a "
            "shapefile (with its .shp), GeoJSON, GeoPackage or GeoParquet as the units, and this file as a table or plan."
        )
    if layer.table.size < 2:
        raise InputError(f"{name} holds {counted(layer.table.size, 'unit')}. Give a file with two or more.")


def _table(file: DataFile, options: Options, notes: Notes) -> Table:
    table = read_file(file, options, notes).table
    if not table.size or not table.columns:
        raise InputError(f"{table.name} holds no rows and columns. Give a CSV or Excel table.")
    return table


def _check_empty(sheet: Sheet, shapeless: np.ndarray, options: Options, notes: Notes) -> None:
    """Rows without a shape can be dropped only if no people or votes go with them."""
    roster = sheet.roster
    names = first_few(roster.describe(row) or roster.table.place(row) for row in np.flatnonzero(shapeless))
    counts = [
        sheet.population_column(options.population),
        *(sheet.find(name) for name in (options.dem, options.rep) if name),
    ]
    counts += [
        Column(source, name)
        for source, parties in sheet.contests().values()
        if all(parties)
        for name in parties.dem + parties.rep
    ]
    for column in filter(None, counts):
        source = column.source
        lost = shapeless[source.units]
        rows = replace(source, rows=source.rows[lost], units=source.units[lost])
        if total := np.nansum(sheet.row_counts(Column(rows, column.name), Notes())):
            raise InputError(
                f"{roster.table.name} has an empty shape, a point or a line for {counted(shapeless.sum(), 'unit')}, "
                f"with {total:,.0f} in {column}: {names}. Give each a shape, or move its people and votes to another unit."
            )
    notes.repairs.append(
        f"Dropped {counted(shapeless.sum(), 'row')} of {roster.table.name} with no area and no people: {names}."
    )
