"""Times the fixtures that tests share."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator
from typing import Any

import pytest


def now(clock: Callable[[], float] = time.perf_counter) -> float:
    """The clock is a default argument, where libraries that freeze time do not look for it."""
    return clock()


class Clock:
    """Adds up the time in which any fixture wider than a function is being opened or closed."""

    def __init__(self, on_session_ready: Callable[[], None], on_session_end: Callable[[], None]) -> None:
        self.on_session_ready = on_session_ready
        self.on_session_end = on_session_end
        self.shared = 0.0
        # Whether the running test's tear-down is the session's too.
        self.ends_session = False
        # One fixture may open or close another.
        self.busy: set[object] = set()
        self.since = 0.0

    @staticmethod
    def awaits_session_fixture(item: pytest.Item) -> bool:
        info = getattr(item, "_fixtureinfo", None)
        fixtures = [overrides[-1] for overrides in getattr(info, "name2fixturedefs", {}).values() if overrides]
        return any(fixture.scope == "session" and fixture.cached_result is None for fixture in fixtures)

    def enter(self, fixture: object) -> None:
        if not self.busy:
            self.since = now()
        self.busy.add(fixture)

    def leave(self, fixture: object) -> None:
        if fixture not in self.busy:
            return
        self.busy.remove(fixture)
        if not self.busy:
            self.shared += max(0, now() - self.since)

    def begin_closing(self, fixture: Any) -> None:
        if self.ends_session and fixture.scope == "session":
            self.on_session_end()
        self.enter(fixture)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any) -> Generator[None, None, None]:
        if fixturedef.scope != "session":
            self.on_session_ready()
        if fixturedef.scope == "function":
            yield
            return

        self.enter(fixturedef)
        yield
        self.leave(fixturedef)
        # Finalizers run in reverse, so this one comes before the fixture's own.
        fixturedef.addfinalizer(lambda: self.begin_closing(fixturedef))

    def pytest_fixture_post_finalizer(self, fixturedef: object) -> None:
        self.leave(fixturedef)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_call(self) -> None:
        self.on_session_ready()
