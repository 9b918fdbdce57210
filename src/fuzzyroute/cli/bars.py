"""Progress bars, which are drawn only if stderr is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from fuzzyroute import Progress


@contextmanager
def progress_bar(seconds: float | None) -> Iterator[Callable[[Progress], None] | None]:
    """Yield a callback for a search, or None if there is nothing to draw on."""
    with _bar("preparing", seconds) as update:

        def draw(now: Progress) -> None:
            best = "no route yet" if now.score is None else f"best score {now.score:.8g}"
            best += f", {now.unserved} unserved" if now.unserved and now.score is not None else ""
            update(completed=now.seconds, description=f"{best}; Ctrl-C keeps it")

        yield draw if sys.stderr.isatty() else None


@contextmanager
def counting_bar() -> Iterator[Callable[[int, int], None]]:
    """Yield a callback for how many of how many are done."""
    with _bar("preparing", None) as update:
        yield lambda done, total: update(
            completed=done, total=total, description=f"{done}/{total}; Ctrl-C keeps what is done"
        )


@contextmanager
def fetching_bar() -> Iterator[Callable[[int, int], None]]:
    """Yield a callback for how many of how many legs a server has timed."""
    with _bar("asking the server for times", None) as update:
        yield lambda done, total: update(completed=done, total=total)


@contextmanager
def _bar(description: str, total: float | None) -> Iterator[Callable[..., None]]:
    if not sys.stderr.isatty():
        yield lambda **changes: None
        return
    from rich import progress as bars
    from rich.console import Console

    columns = bars.BarColumn(), bars.TimeElapsedColumn(), bars.TextColumn("{task.description}")
    with bars.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        yield partial(bar.update, bar.add_task(description, total=total))
