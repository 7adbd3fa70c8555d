import signal

from hypothesis import HealthCheck, settings

# A run in the background inherits an ignored SIGINT, and the tests of Ctrl-C would wait in vain.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "optimkit",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("optimkit")
