"""The command that solves many problems."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from fuzzyroute.cli.bars import counting_bar
from fuzzyroute.cli.console import BAD_INPUT, INTERRUPTED, NO_ROUTE, show
from fuzzyroute.cli.setting_flags import ComponentFlags, SettingFlags

if TYPE_CHECKING:
    from fuzzyroute.api.batch.running import Tally


def batch(
    problems: Annotated[
        Path, Argument(metavar="INPUT", help="A folder of problem files, or JSON Lines.")
    ],
    output: Annotated[
        Path, Option("--output", "-o", metavar="OUTPUT", help="A folder, or a .jsonl file.")
    ],
    components: ComponentFlags,
    setting_flags: SettingFlags,
    workers: Annotated[
        int | None, Option(metavar="N", help="Problems at a time. Default: as the cores allow.")
    ] = None,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Of a Dask cluster, as tcp://HOST:PORT.")
    ] = None,
) -> None:
    """Solve many problems, writing each result as it comes. Run it again to resume."""
    # Imported here, so that other commands do not wait for multiprocessing to load.
    from fuzzyroute.api.batch.running import run_batch

    with counting_bar() as draw:
        tally = run_batch(
            problems,
            output,
            setting_flags.overrides(components),
            columns=setting_flags.columns,
            workers=workers,
            scheduler=scheduler,
            progress=lambda tally: draw(tally.done, tally.total),
        )
    show(_summary(tally, output))
    raise Exit(_exit_code(tally))


def _summary(tally: "Tally", output: Path) -> str:
    counts = {
        "with stops left out": tally.verdicts["partial"],
        "with no route": tally.verdicts["no-route"],
        "failed": tally.verdicts["failed"],
        "not done": tally.total - tally.done,
    }
    parts = [f"{tally.verdicts['solved']:,} solved"]
    parts += [f"{count:,} {what}" for what, count in counts.items() if count]
    lines = [f"{tally.total:,} problem{'s' * (tally.total != 1)}: {', '.join(parts)}."]
    kept = f", {tally.kept:,} of them from an earlier run" if tally.kept else ""
    lines.append(f"The results are in {output}{kept}.")
    if tally.interrupted:
        lines.append("Interrupted. The same command resumes the batch.")
    return "\n".join(lines)


def _exit_code(tally: "Tally") -> int:
    if tally.interrupted:
        return INTERRUPTED
    if tally.verdicts["failed"]:
        return BAD_INPUT
    return NO_ROUTE if tally.verdicts["no-route"] or tally.verdicts["partial"] else 0
