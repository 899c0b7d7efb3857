"""A progress bar that appears only on a terminal, and only once a run has proved long."""

from __future__ import annotations

import sys
import time
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    import rich.progress

QUIET_SECONDS = 1.0


class Progress:
    """Counts oracle calls toward `expected`, about where the run ends unless it is lucky."""

    def __init__(self, title: str) -> None:
        self.expected: int | None = None
        self._title = title
        self._start = time.monotonic()
        self._is_wanted = sys.stderr is not None and sys.stderr.isatty()
        self._display: rich.progress.Progress | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._display is not None:
            self._display.stop()

    def update(self, calls: int) -> None:
        if not self._is_wanted or time.monotonic() - self._start < QUIET_SECONDS:
            return
        if self._display is None:
            self._display = self._new_display()
            self._display.start()
        goal = "" if self.expected is None else f" of about {self.expected:,}"
        [task] = self._display.task_ids
        text = f"{calls:,}{goal} oracle calls"
        self._display.update(task, completed=calls, total=self.expected, description=text)

    def _new_display(self) -> rich.progress.Progress:
        from rich import console, progress

        display = progress.Progress(
            self._title,
            progress.BarColumn(),
            "{task.description}",
            progress.TimeElapsedColumn(),
            console=console.Console(stderr=True),
            transient=True,
            redirect_stdout=False,
            redirect_stderr=False,
            refresh_per_second=4,
            get_time=time.monotonic,
        )
        display.add_task("", total=None)
        display.tasks[0].start_time = self._start
        return display
