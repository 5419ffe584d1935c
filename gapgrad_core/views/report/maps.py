"""Maps of plans for print: from shapes where there are any, and otherwise from the units' positions."""

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path

from gapgrad_core.arrays import Floats
from gapgrad_core.districting.plan import Plan
from gapgrad_core.districting.study import Study
from gapgrad_core.views.report.canvas import POINTS, panels, png_of
from gapgrad_core.views.report.document import TEXT_INCHES
from gapgrad_core.views.style import INK, NEUTRAL, district_colours

_MOST_OUTLINED_UNITS = 400
_LONGEST_LABEL = 4
_LABEL_INCHES = 0.2
_POLYGON = 3


class Mapper:
    """Draws plans of one study, all in the studied plan's colours."""

    def __init__(self, study: Study) -> None:
        plan = study.required_plan()
        self._graph = study.graph
        self._shapes = None if study.shapes is None else study.shapes.to_numpy()
        self._colours = district_colours(study.graph, plan)
        self.shows_names = all(
            len(each) <= _LONGEST_LABEL and each.isascii() and each.isalnum() for each in plan.labels
        )
        """If not, districts are numbered in the order of their names."""
        self._labels = plan.labels if self.shows_names else [str(number + 1) for number in range(plan.districts)]
        corners = study.graph.centroid if self._shapes is None else shapely.total_bounds(self._shapes).reshape(2, 2)
        self._span = np.zeros(2) if corners is None else np.ptp(corners, axis=0)

    @property
    def can_draw(self) -> bool:
        return bool(self._span.max() > 0)

    def png(self, plans: Sequence[Plan], across: int) -> bytes:
        width = TEXT_INCHES / across
        wide, high = self._span / self._span.max()
        height = float(np.clip(width * high / max(wide, 0.01), 1.2, 3.9 if across == 1 else 2.9))
        figure, axes = panels(len(plans), across, height + 0.25 * (across > 1))
        label_size = _LABEL_INCHES * max(self._span[0] / width, self._span[1] / height)
        for each, plan in zip(axes, plans, strict=True):
            centres, room = self._draw_network(each, plan) if self._shapes is None else self._draw_shapes(each, plan)
            self._label(each, centres, room, label_size)
            each.set_aspect("equal")
            each.margins(0.02)
            each.set_axis_off()
            if across > 1:
                each.set_title(plan.name, fontsize=POINTS + 1, parse_math=False)
        return png_of(figure)

    def _draw_shapes(self, axes: Axes, plan: Plan) -> tuple[Floats, Floats]:
        """Returns the most open point of each district, and the distance from there to its border."""
        assert self._shapes is not None
        circles = []
        for district, colour in enumerate(self._colours):
            parts = _polygons(_dissolved(self._shapes[plan.district_of == district]))
            parts = shapely.simplify(parts, self._span.max() / 3000)
            axes.add_artist(PathPatch(_path(parts), facecolor=colour, edgecolor="none"))
            axes.add_artist(
                PathPatch(_path(parts), fill=False, edgecolor=INK, linewidth=0.6, joinstyle="round", zorder=3)
            )
            circles.append(shapely.maximum_inscribed_circle(parts[shapely.area(parts).argmax()]))
        if len(self._shapes) <= _MOST_OUTLINED_UNITS:
            outlines = _path(_polygons(self._shapes))
            axes.add_artist(PathPatch(outlines, fill=False, edgecolor=INK, linewidth=0.25, alpha=0.35, zorder=2))
        axes.update_datalim(shapely.total_bounds(self._shapes).reshape(2, 2))
        return shapely.get_coordinates(circles)[::2], shapely.length(circles)

    def _draw_network(self, axes: Axes, plan: Plan) -> tuple[Floats, Floats]:
        points, edges = self._graph.centroid, self._graph.edges
        assert points is not None
        inner = edges[plan.district_of[edges[:, 0]] == plan.district_of[edges[:, 1]]]
        axes.add_collection(LineCollection(list(points[inner]), colors=NEUTRAL, linewidths=0.4, zorder=1))
        colours = [self._colours[district] for district in plan.district_of]
        size = float(np.clip(4000 / len(points), 2, 60))
        axes.scatter(points[:, 0], points[:, 1], s=size, c=colours, edgecolors=INK, linewidths=0.2, zorder=2)
        centres = np.array([points[plan.district_of == district].mean(axis=0) for district in range(plan.districts)])
        return centres, np.zeros(plan.districts)

    def _label(self, axes: Axes, centres: Floats, room: Floats, size: float) -> None:
        """A label that would cover another moves aside, and a line ties it to its district."""
        turns = np.arange(200)
        spiral = size * np.sqrt(turns)[:, None] * np.column_stack([np.cos(2.4 * turns), np.sin(2.4 * turns)])
        taken = centres.copy()
        is_placed = np.zeros(len(centres), bool)
        for district in np.argsort(-room, kind="stable"):
            spots = centres[district] + spiral
            clearance = np.linalg.norm(spots[:, None] - taken, axis=2)
            clearance[:, district] = np.inf
            clearance[0, ~is_placed] = np.inf
            spot = spots[(clearance.min(axis=1) >= size).argmax()]
            if (spot != centres[district]).any():
                axes.plot(*np.array([centres[district], spot]).T, color=INK, linewidth=0.6, zorder=4)
            taken[district], is_placed[district] = spot, True
            box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": INK, "linewidth": 0.4}
            axes.text(*spot, self._labels[district], fontsize=POINTS - 1, ha="center", va="center", bbox=box, zorder=5)


def _dissolved(shapes: np.ndarray) -> shapely.Geometry:
    """The quick union holds only where shapes meet exactly."""
    try:
        union = shapely.coverage_union_all(shapes)
    except shapely.errors.GEOSException:
        return shapely.union_all(shapes)
    return union if union.is_valid else shapely.union_all(shapes)


def _polygons(shapes: np.ndarray | shapely.Geometry) -> np.ndarray:
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return parts[shapely.get_type_id(parts) == _POLYGON]


def _path(polygons: np.ndarray) -> Path:
    rings = shapely.get_rings(shapely.orient_polygons(polygons))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(ring), closed=True) for ring in rings))
