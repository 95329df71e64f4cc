"""From a procedure and a job to a checklist of steps."""

from gascal_tui.procedures.plan.fitting import propose_standards
from gascal_tui.procedures.plan.points import wanted_points
from gascal_tui.procedures.plan.remedy import as_earlier, correction, plan_remedy, remedies
from gascal_tui.procedures.plan.whole import plan

__all__ = [
    "as_earlier",
    "correction",
    "plan",
    "plan_remedy",
    "propose_standards",
    "remedies",
    "wanted_points",
]
