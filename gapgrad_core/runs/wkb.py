"""Check the outline of shapes.wkb. GEOS reads collections recursively, and crashes on very deep ones."""

import struct

from gapgrad_core.runs.kinds import DamagedRun, require

_POINT, _LINE, _POLYGON, _COLLECTION = 1, 2, 3, 7
_HEADER = struct.Struct("<BI")
_COUNT = struct.Struct("<I")
_POINT_BYTES = 16
_DEEPEST = 3


def check_shapes(wkb: bytes, units: int) -> None:
    """Raise `DamagedRun` unless this is one flat, little-endian collection with a shape for each unit."""
    is_collection = wkb.startswith(_HEADER.pack(1, _COLLECTION) + _COUNT.pack(units))
    require(is_collection, "shapes.wkb", "a collection with one shape for each unit")
    try:
        end = _end_of_shape(wkb, 0, depth=0)
    except struct.error:
        raise DamagedRun("shapes.wkb is cut short") from None
    require(end == len(wkb), "shapes.wkb", "as long as its shapes")


def _end_of_shape(wkb: bytes, start: int, depth: int) -> int:
    order, kind = _HEADER.unpack_from(wkb, start)
    require(
        order == 1 and _POINT <= kind <= _COLLECTION and depth <= _DEEPEST, "shapes.wkb", "made of plain 2-D shapes"
    )
    place = start + _HEADER.size
    if kind == _POINT:
        return place + _POINT_BYTES
    if kind == _LINE:
        return _end_of_points(wkb, place)
    (parts,) = _COUNT.unpack_from(wkb, place)
    place += _COUNT.size
    for _ in range(parts):
        place = _end_of_points(wkb, place) if kind == _POLYGON else _end_of_shape(wkb, place, depth + 1)
    return place


def _end_of_points(wkb: bytes, start: int) -> int:
    return start + _COUNT.size + _POINT_BYTES * _COUNT.unpack_from(wkb, start)[0]
