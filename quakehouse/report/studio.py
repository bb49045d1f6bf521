"""Draws the page's images on several cores."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from quakehouse.crew import Crew, Job, open_crew

if TYPE_CHECKING:
    import polars as pl

    from quakehouse.report.exhibits import Draw
    from quakehouse.report.svg import Image

DRAWING_MODULES = ("quakehouse.report.sections", "quakehouse.report.svg")
# A worker takes as long to start as this many figures take to draw.
FIGURES_PER_START = 12
WAIT_FOR_WORKER_S = 60


class Studio:
    """Takes orders for images, and gives them all at the end."""

    def __init__(self, crew: Crew) -> None:
        self.crew = crew
        self._jobs: list[Job] = []

    def order(self, draw: "Draw", frames: "list[pl.DataFrame]") -> int:
        """The image's place in `collect`'s list."""
        self._jobs.append(self.crew.offer(partial(_image, draw, frames)))
        if len(self._jobs) == FIGURES_PER_START:
            self.crew.start(*DRAWING_MODULES)
        return len(self._jobs) - 1

    def collect(self) -> "list[Image | ValueError | OverflowError]":
        """The workers began with the first order, so this process begins with the last."""
        for job in reversed(self._jobs):
            job.do_unless_claimed()
        return [job.result(WAIT_FOR_WORKER_S) for job in self._jobs]


@contextmanager
def open_studio() -> Iterator[Studio]:
    with open_crew() as crew:
        # Then the workers load Matplotlib while this process does.
        if "matplotlib.figure" not in sys.modules:
            crew.start(*DRAWING_MODULES)
        yield Studio(crew)


def _image(draw: "Draw", frames: "list[pl.DataFrame]") -> "Image | ValueError | OverflowError":
    from quakehouse.report.svg import image_of

    try:
        return image_of(draw, frames)
    except (ValueError, OverflowError) as error:
        # Matplotlib refuses some values, such as an axis that reaches before the year 1.
        return error
