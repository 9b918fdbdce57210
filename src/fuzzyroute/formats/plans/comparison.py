"""Several plans for one problem, as one table."""

from collections.abc import Sequence

from fuzzyroute.model.moments import number_format, plan_moments
from fuzzyroute.model.plan import Plan
from fuzzyroute.network.network import Network
from fuzzyroute.report.wording import score_text
from fuzzyroute.text.layout import aligned


def comparison(plans: Sequence[Plan], network: Network) -> str:
    number = number_format(max(plan.duration.a4 for plan in plans))
    promise = f"done by ({plans[0].config.on_time:g})"
    rows = [["arithmetic", "ranking", "solver", "score", "duration", promise, "seconds", ""]]
    for plan in plans:
        config = plan.config
        remarks = {f"{len(plan.unserved)} unserved": plan.unserved, "optimal": plan.optimal}
        rows.append(
            [
                *map(str, (config.arithmetic, config.ranking, config.solver)),
                score_text(plan.score),
                f"({', '.join(map(number, plan.duration))})",
                plan_moments(plan, network.unit).by(plan.done_by()),
                f"{plan.stats.seconds:.2f}",
                ", ".join(remark for remark, applies in remarks.items() if applies),
            ]
        )
    notes = [*network.notes, ""] if network.notes else []
    return "\n".join([*notes, *aligned(rows, "<<<><>><")])
