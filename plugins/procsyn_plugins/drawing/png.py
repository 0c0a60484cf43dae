"""A picture as PNG, by Matplotlib."""

import io
import math
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress

from matplotlib import font_manager, style
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.text import Text as Lettering
from matplotlib.transforms import Affine2D

from procsyn_plugins.drawing.figures import FONTS, Group, Picture, Stroke, Text, printable

_ZOOM, _MOST_PIXELS, _LONGEST = 2.0, 40e6, 30_000
"""A picture that would be larger is drawn at a smaller scale."""
_FALLBACK, _FALLBACK_SIZE = "DejaVu Sans", 0.88
"""Matplotlib's own font, which is wider than the layout allows for."""


def as_png(picture: Picture) -> bytes:
    """At twice the size of the SVG, on white."""
    width, height = picture.width, picture.height
    zoom = min(_ZOOM, math.sqrt(_MOST_PIXELS / (width * height)), _LONGEST / max(width, height))
    parts = list(_flattened(picture.groups))
    fonts = _fonts({letter for part in parts if isinstance(part, Text) for letter in printable(part.text)})
    output = io.BytesIO()
    with style.context("default"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # it is drawn as a box, which says as much
        figure = Figure((width / 72, height / 72), dpi=72 * zoom)
        common = {"transform": Affine2D().scale(zoom, -zoom).translate(0, zoom * height), "zorder": 1}
        for part in parts:
            artist = _lettering(part, fonts) if isinstance(part, Text) else _polygon(part)
            artist.update(common)
            figure.add_artist(artist)
        figure.savefig(output, format="png")
    return output.getvalue()


def _flattened(parts: Iterable[Stroke | Text | Group]) -> Iterator[Stroke | Text]:
    for part in parts:
        yield from _flattened(part.parts) if isinstance(part, Group) else [part]


def _polygon(stroke: Stroke) -> PathPatch:
    path = Path([*stroke.points, stroke.points[0]], closed=True) if stroke.fill else Path(stroke.points)
    polygon = PathPatch(path, linewidth=stroke.width, joinstyle="round")
    polygon.set(facecolor=stroke.fill or "none", edgecolor=stroke.colour)
    if stroke.dashes:
        polygon.set_linestyle((0, [length / stroke.width for length in stroke.dashes]))
    return polygon


def _lettering(text: Text, fonts: list[str]) -> Lettering:
    size = text.size * (_FALLBACK_SIZE if fonts[0] == _FALLBACK else 1)
    lettering = Lettering(*text.at, printable(text.text), color=text.colour, parse_math=False)
    lettering.set(fontfamily=fonts, fontsize=size, horizontalalignment="center" if text.centred else "left")
    return lettering


def _fonts(letters: set[str]) -> list[str]:
    """The usual font, and then any installed ones that have the letters which it lacks."""
    manager = font_manager.fontManager
    listed = {font.name for font in manager.ttflist}
    fonts = [next((name for name in FONTS if name in listed), _FALLBACK)]
    usual = FT2Font(manager.findfont(font_manager.FontProperties(family=fonts)))
    letters = {letter for letter in letters if not usual.get_char_index(ord(letter))}
    paths = font_manager.findSystemFonts() if letters else []  # Matplotlib's own list may be out of date
    for path in sorted(paths, key=lambda path: ("bold" in path.lower(), "sans" not in path.lower(), path)):
        with suppress(OSError, RuntimeError):  # not every font can be read
            face = FT2Font(path)
            if found := {letter for letter in letters if face.get_char_index(ord(letter))}:
                if face.family_name not in listed:
                    manager.addfont(path)
                fonts.append(face.family_name)
                letters -= found
    return fonts
