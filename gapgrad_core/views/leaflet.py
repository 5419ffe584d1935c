"""A Folium map that needs no network and shows users' text as text."""

import base64
import itertools
import re
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import folium
import numpy as np
import shapely

from gapgrad_core.views.outlines import label_points
from gapgrad_core.views.style import INK

HATCH = "url(#hatch)"
"""A fill of diagonal lines."""

_PAGE = f"""
<style>
  html, body {{ margin: 0; height: 100%; background: #F6F6F3; color: {INK}; font: 14px sans-serif; }}
  body {{ display: flex; flex-direction: column; }}
  .folium-map {{ flex: 1; min-height: 0; height: auto !important; background: none; }}
  .legend {{ order: 2; display: flex; flex-wrap: wrap; gap: 2px 14px; padding: 4px 10px 8px; }}
  .legend i {{ display: inline-block; width: 14px; height: 14px; margin-right: 5px; vertical-align: -2px;
    border: 1px solid #555; }}
  .place {{ font: bold 16px sans-serif; text-align: center; white-space: nowrap; pointer-events: none;
    text-shadow: 0 0 3px #FFF, 0 0 3px #FFF, 0 0 3px #FFF, 0 0 3px #FFF; }}
  path:focus {{ outline: none; }}
</style>
<svg width="0" height="0" style="position: absolute">
  <pattern id="hatch" width="7" height="7" patternUnits="userSpaceOnUse" patternTransform="rotate(45)">
    <rect width="1.3" height="7" fill="{INK}"/>
  </pattern>
</svg>
"""
_HATCH_SWATCH = f"repeating-linear-gradient(135deg, {INK} 0 1px, #FFF 1px 4px)"
_FOLIUM_ID = re.compile(r"(?<=_)[0-9a-f]{32}")


def as_text(text: str) -> str:
    """Folium passes text through HTML, JavaScript templates and Jinja. Numeric entities are inert in all three."""
    return re.sub(r"""[&<>"'`{}$\\_\x00-\x1f]""", lambda match: f"&#{ord(match[0])};", text)


class OfflineMap:
    """Shapes on a plain background, in the drawing units of `outlines`."""

    def __init__(self, extent: np.ndarray, many_shapes: bool = False) -> None:
        self._map = folium.Map(
            crs="Simple",
            tiles=None,
            minZoom=-3,  # At zoom 0, the least by default, a state overflows a small frame.
            zoom_snap=0.05,
            zoom_delta=1,
            prefer_canvas=many_shapes,
            attribution_control=False,
            scroll_wheel_zoom=False,
        )
        self._map.default_js = [("leaflet", _leaflet_file("leaflet.js", "text/javascript"))]
        self._map.default_css = [("leaflet_css", _leaflet_file("leaflet.css", "text/css"))]
        west, south, east, north = shapely.total_bounds(extent).tolist()
        self._bounds = [[south, west], [north, east]]
        self._add_html(_PAGE)

    def add(self, shapes: Iterable[Any], styles: Iterable[dict[str, Any]], tips: Iterable[str] | None = None) -> None:
        """Draw a layer. Only a layer with tips answers to the pointer."""
        features = [
            {
                "type": "Feature",
                "geometry": shapely.geometry.mapping(shape),
                "properties": {"style": style, "tip": as_text(tip)},
            }
            for shape, style, tip in zip(shapes, styles, tips or itertools.repeat(""), strict=False)
            if not shape.is_empty
        ]
        if features:
            show_tip = folium.JsCode("(feature, layer) => layer.bindTooltip(feature.properties.tip, {sticky: true})")
            layer = {"type": "FeatureCollection", "features": features}
            # Folium's own on_each_feature writes a script that fails for want of a semicolon; Leaflet's option works.
            folium.GeoJson(layer, onEachFeature=show_tip if tips else None, interactive=bool(tips)).add_to(self._map)

    def label(self, shapes: np.ndarray, labels: Sequence[str]) -> None:
        for (east, north), label in zip(label_points(shapes).tolist(), labels, strict=False):
            icon = folium.DivIcon(as_text(label), icon_size=(160, 20), icon_anchor=(80, 10), class_name="place")
            folium.Marker([north, east], icon=icon, interactive=False, keyboard=False).add_to(self._map)

    def legend(self, entries: Iterable[tuple[str, str]]) -> None:
        """Each entry is a fill and its meaning."""
        items = "".join(
            f'<span><i style="background: {_HATCH_SWATCH if fill == HATCH else fill}"></i>{as_text(meaning)}</span>'
            for fill, meaning in entries
        )
        self._add_html(f'<div class="legend">{items}</div>')

    def html(self) -> str:
        """A whole page. The same map gives the same text, so a browser does not draw it again."""
        name = self._map.get_name()
        fit = (
            f"new ResizeObserver(() => {name}.invalidateSize().fitBounds({self._bounds}, "
            f"{{padding: [8, 8], animate: false}})).observe({name}.getContainer());"
        )
        page = self._map.get_root().render().replace("</html>", f"<script>{fit}</script></html>")
        numbers: dict[str, int] = {}
        return _FOLIUM_ID.sub(lambda match: str(numbers.setdefault(match[0], len(numbers))), page)

    def _add_html(self, html: str) -> None:
        root: Any = self._map.get_root()
        root.html.add_child(folium.Element(html))


@cache
def _leaflet_file(name: str, kind: str) -> str:
    content = (files("js_lib_leaflet") / "static" / "js_lib_leaflet" / name).read_bytes()
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"
