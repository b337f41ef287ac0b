"""Settings that all tests share."""

import os

from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already fill every core

settings.register_profile("quick", max_examples=50, derandomize=True, deadline=None)
settings.load_profile("quick")
