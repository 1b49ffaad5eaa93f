"""Calls of a method that may fail: each is limited in time, checked and counted."""

from __future__ import annotations

import logging
import signal
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from cav_core.interrupts import unmask_interrupt
from cav_core.settings import Scenario

_log = logging.getLogger("cav")
_MOST_COMPLAINTS = 10
_BACK_OFF = 8  # each late call in a row leaves out about this many times more calls after it
_IN_REAL_TIME = 0.5  # s
_Answer = TypeVar("_Answer")


def in_real_time(scenario: Scenario) -> Scenario:
    """With the time limit for where vehicles drive on while a plug-in thinks."""
    limit = min(scenario.fallback.time_limit or _IN_REAL_TIME, _IN_REAL_TIME)
    return replace(scenario, fallback=replace(scenario.fallback, time_limit=limit))


class RejectedError(Exception):
    """What is wrong with a method's answer."""


class _Late(BaseException):
    """Not an Exception, so that a plug-in's own `except Exception` lets it through."""


@contextmanager
def _within(seconds: float | None) -> Iterator[None]:
    """Only the main thread can be stopped, and only in Python; else lateness shows afterwards."""
    if seconds is None:
        yield
        return

    def stop(*_: object) -> None:
        raise _Late

    began = time.monotonic()
    main = threading.current_thread() is threading.main_thread()
    alarm = main and not signal.getitimer(signal.ITIMER_REAL)[0]
    if alarm:
        handler = signal.signal(signal.SIGALRM, stop)
        signal.setitimer(signal.ITIMER_REAL, seconds, max(seconds, 1.0))
    try:
        yield
    finally:
        if alarm:
            signal.signal(signal.SIGALRM, signal.SIG_IGN)
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, handler)
        if time.monotonic() - began > seconds:
            raise _Late


class Calls:
    """`title` names the method, and `instead` says what happens when it fails."""

    def __init__(self, title: str, instead: str, time_limit: float | None) -> None:
        self._title, self._instead, self._time_limit = title, instead, time_limit
        self.made = self.failed = 0
        self._late_in_a_row = self._resumes_at = 0
        self._complaints: set[str] = set()
        self._traced = False

    def attempt(self, call: Callable[[], _Answer]) -> _Answer | None:
        """None if `call` raises or is late."""
        self.made += 1
        if self.made > self._resumes_at:
            try:
                with _within(self._time_limit):
                    answer = call()
                self._late_in_a_row = 0
                return answer
            except _Late:
                # One that hangs would otherwise cost the whole limit at every call.
                self._late_in_a_row += 1
                self._resumes_at = self.made + _BACK_OFF**self._late_in_a_row - _BACK_OFF
                self._complain(f"it took longer than {self._time_limit:g} s")
            except RejectedError as error:
                self._complain(str(error))
            except (Exception, SystemExit) as error:
                unmask_interrupt(error)
                trace = "" if self._traced else "\n" + traceback.format_exc().rstrip()
                self._traced = True
                self._complain(f"it raised {error!r}", trace)
        self.failed += 1
        return None

    def _complain(self, complaint: str, trace: str = "") -> None:
        if complaint not in self._complaints and len(self._complaints) < _MOST_COMPLAINTS:
            self._complaints.add(complaint)
            _log.warning("%s: %s; %s%s", self._title, complaint, self._instead, trace)
