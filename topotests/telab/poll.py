# SPDX-License-Identifier: GPL-2.0-or-later
"""Waiting for a state, with a deadline."""

import os
import time
from typing import Callable, Optional, TypeVar

T = TypeVar("T")

# An emulated machine sets this to stretch every deadline.
TIME_SCALE = float(os.environ.get("TE_TIME_SCALE", "1"))
TIMEOUT = 30.0


def wait_for(probe: Callable[[], Optional[T]], what: str = "", timeout: float = TIMEOUT) -> T:
    """Call probe until it returns something true, and return that.

    A probe may also fail by assertion, or by reaching for state that is not there
    yet; the last failure is shown if time runs out.
    """
    __tracebackhide__ = True
    deadline = time.monotonic() + timeout * TIME_SCALE
    pause = 0.02
    while True:
        last_try = time.monotonic() >= deadline
        try:
            result = probe()
            if result:
                return result
            reason = f"got {result!r}"
        except AssertionError as error:
            reason = str(error)
        except (LookupError, TypeError, ValueError) as error:
            reason = repr(error)
        if last_try:
            raise AssertionError(f"waited {timeout:g} s for {what or 'a condition'}: {reason}")
        time.sleep(pause * TIME_SCALE)
        pause = min(pause * 1.5, 0.5)
