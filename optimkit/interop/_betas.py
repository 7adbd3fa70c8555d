"""The keywords that set the temperatures of dwave-samplers' annealer, checked."""

from typing import Any

from optimkit._core.checks import check_choice, check_count
from optimkit._core.slices import NO_STEP_LIMIT
from optimkit._problems.numbers import as_array, as_vector, check_not_negative
from optimkit._solvers.spins.monte_carlo.beta_schedule import BetaSchedule

SCHEDULE_TYPES = ("linear", "geometric", "custom")
DEFAULT_SWEEPS = 1000


def read_schedule(
    kind: Any, beta_range: Any, beta_schedule: Any, num_sweeps: Any, num_sweeps_per_beta: Any
) -> BetaSchedule:
    check_choice("beta_schedule_type", kind, SCHEDULE_TYPES)
    per_beta = check_count("num_sweeps_per_beta", num_sweeps_per_beta, least=1)
    sweeps = None if num_sweeps is None else check_count("num_sweeps", num_sweeps)
    ends = None if beta_range is None else _read_range(beta_range)
    if (kind == "custom") != (beta_schedule is not None):
        raise ValueError("beta_schedule and beta_schedule_type='custom' must be given together")
    if kind == "custom":
        return _listed(beta_schedule, ends, sweeps, per_beta)
    sweeps = DEFAULT_SWEEPS if sweeps is None else sweeps
    if sweeps >= NO_STEP_LIMIT:
        raise ValueError(f"num_sweeps must be under 2**62, not {sweeps}")
    if sweeps % per_beta:
        raise ValueError(f"num_sweeps ({sweeps}) must be a multiple of num_sweeps_per_beta")
    if kind == "geometric" and ends is not None and min(ends) == 0 and sweeps > per_beta:
        raise ValueError("beta_range must be above zero for a geometric schedule")
    return BetaSchedule(sweeps, per_beta, kind == "geometric", ends)


def _read_range(beta_range: Any) -> tuple[float, float]:
    betas = as_vector("beta_range", beta_range, 2, "end")
    check_not_negative("beta_range", betas)
    return float(betas[0]), float(betas[1])


def _listed(
    beta_schedule: Any, ends: tuple[float, float] | None, sweeps: int | None, per_beta: int
) -> BetaSchedule:
    betas = as_array("beta_schedule", beta_schedule).astype(float)
    if betas.ndim != 1 or len(betas) == 0 or not (betas >= 0).all():
        raise ValueError("beta_schedule must be a list of one or more numbers, none below zero")
    own_ends, own_sweeps = (float(betas[0]), float(betas[-1])), len(betas) * per_beta
    if sweeps not in (None, own_sweeps):
        raise ValueError(f"num_sweeps is {sweeps}, but beta_schedule makes {own_sweeps} sweeps")
    if ends not in (None, own_ends):
        raise ValueError(f"beta_range is {ends}, but the ends of beta_schedule are {own_ends}")
    return BetaSchedule(own_sweeps, per_beta, ends=own_ends, listed=betas)
