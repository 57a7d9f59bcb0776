"""The track view as a file: a page to zoom into, or a still picture, for which Plotly would need a browser."""

import io

from ...model.errors import InputError, listing
from ...model.station.day import Station
from ..blocks import Chart
from ..page import page
from ..style import GREY
from .track import track_sketch
from .track_drawing import Drawing, track_drawing

SUFFIXES = (".png", ".svg", ".pdf", ".html")
#: In inches.
WIDTH, ROW_HEIGHT, HIGHEST = 16, 0.3, 14


def require_picture(suffix: str) -> None:
    if suffix.lower() not in SUFFIXES:
        raise InputError(f"a picture's name must end in one of {listing(SUFFIXES)}")


def track_picture(station: Station, suffix: str) -> bytes:
    require_picture(suffix)
    if suffix.lower() == ".html":
        return page(station.name, [Chart("Track", track_sketch(station), "Drag to zoom in.")]).encode()
    return still(track_drawing(station), station.name, suffix.lower())


def still(drawing: Drawing, title: str, suffix: str) -> bytes:
    from matplotlib.collections import LineCollection
    from matplotlib.figure import Figure

    figure = Figure(figsize=(WIDTH, min(2 + ROW_HEIGHT * drawing.sheet.rows, HIGHEST)))
    axes = figure.subplots()
    for name, colour, width, paths, dashed, _ in drawing.strokes:
        lines = [[(point.real, point.imag) for point in path] for path in paths]
        style = "dotted" if dashed else "solid"
        axes.add_collection(LineCollection(lines, colors=colour, linewidths=width, linestyles=style, label=name))
    for name, colour, size, points, starred in drawing.marks:
        xs, ys = [point.real for point in points], [point.imag for point in points]
        axes.plot(xs, ys, "*" if starred else "o", color=colour, markersize=size, label=name)
    for at, words, align in drawing.sheet.labels:
        box = {"facecolor": "white", "edgecolor": "none", "pad": 1} if align == "center" else None
        axes.text(at.real, at.imag, words, ha=align, va="center", size=9, bbox=box, parse_math=False)
    axes.autoscale()
    axes.set_ylim(drawing.sheet.heights)
    axes.set_axis_off()
    axes.set_title(title, loc="left", parse_math=False)
    axes.text(0, 0, drawing.sheet.caption, transform=axes.transAxes, va="top", size=9, color=GREY, parse_math=False)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=6, frameon=False, fontsize=9)
    file = io.BytesIO()
    figure.savefig(file, format=suffix.lstrip("."), bbox_inches="tight", dpi=120)
    return file.getvalue()
