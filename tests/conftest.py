import os
import signal

import pytest
from hypothesis import HealthCheck, settings

from optimkit._core.incumbent import Found, Incumbent

# A run in the background inherits an ignored SIGINT, and the tests of Ctrl-C would wait in vain.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "optimkit",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=30 * (1 + int(os.environ.get("OPTIMKIT_ROUNDS", 0))),
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("optimkit")


@pytest.fixture(autouse=True, scope="session")
def _honest_estimates():
    """In every test, an objective lies within its estimate's error, and never beyond the bound."""
    evaluate, reaches = Found.objective.fget, Incumbent.reaches

    def objective(found):
        value = evaluate(found)
        assert abs(value - found.estimate) <= found.error
        return value

    def checked_reaches(incumbent, goal):
        if reached := reaches(incumbent, goal):
            assert incumbent.sign * incumbent.best.objective >= incumbent.sign * incumbent.bound
        return reached

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Found, "objective", property(objective))
        patch.setattr(Incumbent, "reaches", checked_reaches)
        yield
