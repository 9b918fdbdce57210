"""What the terminal shows besides results: errors and notices."""

import functools
import json
import logging
import sys
from collections.abc import Callable
from typing import ParamSpec

import typer

from fuzzyroute import FuzzyRouteError, NoRouteError, Plan
from fuzzyroute.formats.vroom.answer import error_document

BAD_INPUT, NO_ROUTE, INTERRUPTED = 2, 3, 130

_Parameters = ParamSpec("_Parameters")


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        lead = "Warning: " if record.levelno >= logging.WARNING else ""
        lead = "Error: " if record.levelno >= logging.ERROR else lead
        # Looked up each time: a progress bar swaps the stream, to print above itself.
        sys.stderr.write(f"{lead}{record.getMessage()}\n")


def reporting(command: Callable[_Parameters, None]) -> Callable[_Parameters, None]:
    """Show the library's notices, and turn its errors into a message and an exit code."""

    @functools.wraps(command)
    def run(*args: _Parameters.args, **kwargs: _Parameters.kwargs) -> None:
        log, notices = logging.getLogger("fuzzyroute"), _Notices()
        log.setLevel(logging.INFO)
        log.addHandler(notices)
        try:
            command(*args, **kwargs)
        except FuzzyRouteError as error:
            typer.echo(f"Error: {error}", err=True)
            if kwargs.get("output_format") == "vroom":
                show(json.dumps(error_document(error)))
            raise typer.Exit(NO_ROUTE if isinstance(error, NoRouteError) else BAD_INPUT) from None
        except KeyboardInterrupt:
            typer.echo("Interrupted before there was a result.", err=True)
            raise typer.Exit(INTERRUPTED) from None
        finally:
            log.removeHandler(notices)

    return run


def exit_code(plan: Plan, is_answer: bool = False) -> int:
    """VROOM's answer is a success whatever it leaves unassigned."""
    if plan.stats.stopped == "interrupted":
        return INTERRUPTED
    lacks_a_stop = any(left.stop.penalty is None for left in plan.unserved)
    return NO_ROUTE if (lacks_a_stop or plan.violations) and not is_answer else 0


def show(text: str) -> None:
    """Print a result, even on a terminal whose code page lacks some of its letters."""
    encoding = sys.stdout.encoding or "utf-8"
    typer.echo(text.encode(encoding, "backslashreplace").decode(encoding))
