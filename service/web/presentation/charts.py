"""The geometry of charts.

Positions are percentages, so a chart fits any width and its text keeps its size.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

from service.web.presentation.panels import Cell, Column, Panel
from service.web.presentation.translator import Translator

_MOST_LABELS = 6


class Series(NamedTuple):
    """One series of a chart.

    `style` is a CSS class; styles differ in pattern or dash, and not only in colour.
    """

    name: str
    style: str
    values: Sequence[float | None]


class Mark(NamedTuple):
    """A bar of a chart or, if it has no size, a label."""

    text: str
    x: float = 0
    y: float = 0
    width: float = 0
    height: float = 0
    style: str = ""


@dataclass
class Chart:
    """A chart, ready to draw. `paths` are SVG paths with their styles, in a box of 100 by 100."""

    title: str
    note: str
    ticks: list[Mark]
    labels: list[Mark] = field(default_factory=list)
    bands: list[Mark] = field(default_factory=list)
    boxes: list[Mark] = field(default_factory=list)
    paths: list[tuple[str, str]] = field(default_factory=list)
    points: list[Mark] = field(default_factory=list)
    legend: list[Cell] = field(default_factory=list)


@dataclass(frozen=True)
class Charts(Panel):
    """Charts of one kind, under one legend."""

    kind = "charts"
    charts: Sequence[Chart]
    note: str = ""
    style: str = ""

    @property
    def legend(self) -> list[Cell]:
        """Each series once, with limits last."""
        series = dict.fromkeys(cell for chart in self.charts for cell in chart.legend)
        return sorted(series, key=lambda cell: cell.style == "limit")


class Scale:
    """An axis with round ticks, which covers some values and an `origin`."""

    def __init__(self, values: Sequence[float], origin: float = 0) -> None:
        low, high = min([origin, *values]), max([origin, *values])
        rough = (high - low) / 4 if high - low > 1e-9 else 1
        power = 10.0 ** math.floor(math.log10(rough))
        step = next(power * n for n in (1, 2, 2.5, 5, 10) if power * n >= rough * (1 - 1e-9))
        first = math.floor(low / step + 1e-9)
        self.ticks: list[float] = [
            step * n for n in range(first, max(math.ceil(high / step - 1e-9), first + 1) + 1)
        ]

    def along(self, value: float) -> float:
        """The position of a value, as a percentage from the low end."""
        return round(100 * (value - self.ticks[0]) / (self.ticks[-1] - self.ticks[0]), 2)

    def down(self, value: float) -> float:
        """The position of a value, as a percentage from the top."""
        return round(100 - self.along(value), 2)

    def marks(self, tr: Translator) -> list[Mark]:
        """The ticks of a vertical axis."""
        largest = max(map(abs, self.ticks))
        return [Mark(tr.compact(x, largest), y=self.down(x), style="zero" * (not x)) for x in self.ticks]


def by_period(
    title: str,
    note: str,
    columns: Sequence[Column],
    bars: Sequence[Series],
    steps: Sequence[Series],
    tr: Translator,
) -> Chart:
    """Stacked bars, with limits or targets as stepped lines. A series with nothing in it is left out.

    Negative values are stacked downward from zero.
    """
    bars, steps = ([each for each in group if any(each.values)] for group in (bars, steps))
    stacks = [[each.values[n] or 0 for each in bars] for n in range(len(columns))]
    tops = [sum(side(x, 0) for x in stack) for stack in stacks for side in (min, max)]
    scale = Scale([*tops, *(value for each in steps for value in each.values if value is not None)])
    width, stride = 100 / len(columns), math.ceil(len(columns) / _MOST_LABELS)
    chart = Chart(title, note, scale.marks(tr), bands=_bands(columns, tr))
    chart.legend = [Cell(each.name, style=each.style) for each in (*bars, *steps)]
    chart.labels = [Mark(c.label, round((n + 0.5) * width, 2)) for n, c in enumerate(columns)][::stride]
    for n, column in enumerate(columns):
        bases, left = [0.0, 0.0], round((n + 0.16) * width, 2)
        for each in bars:
            if value := each.values[n]:
                base = bases[value > 0]
                top, bottom = sorted((scale.down(base), scale.down(base + value)))
                text, size = f"{column.label} · {each.name}: {tr.number(value)}", round(bottom - top, 2)
                chart.boxes.append(Mark(text, left, top, round(width * 0.68, 2), size, each.style))
                bases[value > 0] += value
    chart.paths = [(_stepped(each.values, scale), each.style) for each in steps]
    return chart


def levels(
    title: str, note: str, columns: Sequence[Column], steps: Sequence[Series], tr: Translator
) -> Chart:
    """Stepped lines alone, on an axis that need not reach zero."""
    values = [value for each in steps for value in each.values if value is not None]
    margin = (max(values) - min(values)) / 10 or abs(values[0]) / 100
    scale, chart = (
        Scale([max(values) + margin], min(values) - margin),
        by_period(title, note, columns, [], [], tr),
    )
    chart.ticks = [Mark(tr.exact(float(f"{tick:.6g}")), y=scale.down(tick)) for tick in scale.ticks]
    chart.legend = [Cell(each.name, style=each.style) for each in steps]
    chart.paths = [(_stepped(each.values, scale), each.style) for each in steps]
    return chart


def curves(
    title: str,
    note: str,
    xs: Sequence[float],
    lines: Sequence[Series],
    points: Sequence[tuple[str, float, float]],
    tr: Translator,
) -> Chart:
    """Lines against a numeric axis, with some points named."""
    across, scale = Scale(xs), Scale([value or 0 for each in lines for value in each.values])
    chart = Chart(title, note, scale.marks(tr), legend=[Cell(each.name, style=each.style) for each in lines])
    chart.labels = [Mark(tr.compact(tick), across.along(tick)) for tick in across.ticks]
    chart.points = [Mark(text, across.along(x), scale.down(y)) for text, x, y in points]
    for each in lines:
        spots = (f"{across.along(x)} {scale.down(y or 0)}" for x, y in zip(xs, each.values, strict=True))
        chart.paths.append(("M" + "L".join(spots), each.style))
    return chart


def _stepped(values: Sequence[float | None], scale: Scale) -> str:
    path, width = "", 100 / len(values)
    for n, value in enumerate(values):
        if value is not None:
            pen = "L" if n and values[n - 1] is not None else "M"
            path += f"{pen}{n * width:.2f} {scale.down(value)}H{(n + 1) * width:.2f}"
    return path


def _bands(columns: Sequence[Column], tr: Translator) -> list[Mark]:
    """The background bands of the frozen, firm and open periods. There are none if all periods are open."""
    bands, start = [], 0.0
    for phase, group in groupby(column.phase for column in columns):
        width = 100 * len(list(group)) / len(columns)
        bands.append(Mark(tr.term(phase), round(start, 2), width=round(width, 2), style=phase))
        start += width
    return [] if [band.style for band in bands] == ["open"] else bands
