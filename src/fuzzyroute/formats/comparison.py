"""Several plans for one problem, as one table."""

from collections.abc import Sequence

from fuzzyroute.formats.layout import aligned, moment_format, number_format, score_text
from fuzzyroute.model.network import Network
from fuzzyroute.model.plan import Plan


def comparison(plans: Sequence[Plan], network: Network) -> str:
    number = number_format(max(plan.duration.a4 for plan in plans))
    promise = f"done by ({plans[0].config.on_time:g})"
    rows = [["arithmetic", "ranking", "solver", "score", "duration", promise, "seconds", ""]]
    for plan in plans:
        config = plan.config
        rows.append(
            [
                *map(str, (config.arithmetic, config.ranking, config.solver)),
                score_text(plan.score),
                f"({', '.join(map(number, plan.duration))})",
                moment_format(plan.routes[0], network.unit).by(plan.done_by()),
                f"{plan.stats.seconds:.2f}",
                "optimal" if plan.optimal else "",
            ]
        )
    notes = [*network.notes, ""] if network.notes else []
    return "\n".join([*notes, *aligned(rows, "<<<><>><")])
