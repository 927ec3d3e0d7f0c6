"""When a run's time is up, and why a run stopped."""

import math
from enum import StrEnum

# A plan still counts as in time if it comes within the larger of these after the limit.
GRACE_SECONDS = 0.1
GRACE_SHARE = 0.01


def deadline_of(time_limit: float | None) -> float:
    """The last moment on a run's clock at which a plan counts in a comparison."""
    if time_limit is None:
        return math.inf
    return time_limit + max(GRACE_SECONDS, GRACE_SHARE * time_limit)


class StopReason(StrEnum):
    """The values are written to results and stored runs. A solver may also give a reason in its own words."""

    FINISHED = "finished"  # The solver returned by itself, and gave no reason.
    PROOF = "proof"
    TIME_LIMIT = "time_limit"
    CUT_SHORT = "cut_short"  # A method with a last step did not get there in time.
    ITERATIONS = "iterations"
    NO_GAIN = "no_gain"
    GAP = "gap"
    DECLINED = "declined"
    INTERRUPTED = "interrupted"
