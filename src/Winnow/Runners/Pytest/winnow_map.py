"""Tells winnow what each test uses, and what it shares with others.

Every message has `uses`: the path and line of each use that has been given a number since the last message. Then:
- `used` is a test, with the numbers of its `parts`, and those of the sets that it `shares`;
- `origin` makes the next set, which is `common` if all tests rely on it;
- `installed` lists the modules from outside the project, and says that the map is whole.
"""

from __future__ import annotations

import inspect
import sys
from collections.abc import Callable, Generator
from typing import Any

import pytest
from winnow_calls import Profiler
from winnow_listing import file_of
from winnow_uses import Scope, Uses

READING = "the reading of a file"
DOCTEST = "is a doctest, whose own code is not mapped"


class Mapper:
    def __init__(self, top: str, send: Callable[..., None]) -> None:
        self.send = send
        self.sets_sent = 0
        # The sets that came of collecting each file, and of the last set-up of each shared fixture.
        self.sets_of_file: dict[str, list[int]] = {}
        self.sets_of_fixture: dict[object, list[int]] = {}
        self.sets_of_reading: dict[tuple[int, int | None], list[int]] = {}
        # The sets that the running test has come to rely on.
        self.shares: list[int] = []
        self.collected_path: str | None = None
        self.collected_sets: list[int] = []
        self.uses = Uses(top, self.end_import)

    @staticmethod
    def start(top: str | None, send: Callable[..., None]) -> Mapper | None:
        """None where no map is wanted, or none can be made."""
        if top is None or not hasattr(sys, "addaudithook"):
            return None
        mapper = Mapper(top, send)
        return None if mapper.uses.calls is None else mapper

    @property
    def is_slow(self) -> bool:
        """A profiler may treble the time of a test that makes many calls."""
        return isinstance(self.uses.calls, Profiler)

    def tell(self, scope: Scope, **message: object) -> None:
        # A forked child has the same pipe, and numbers of its own.
        if self.uses.is_forked:
            return
        fresh, self.uses.fresh = self.uses.fresh, []
        self.send(uses=fresh, parts=list(scope.uses), doubt=scope.doubt, **message)

    def share(self, scope: Scope, origin: str, **message: object) -> list[int]:
        """The number of the set that it makes, unless it is empty."""
        if not scope.uses and scope.doubt is None:
            return []
        self.tell(scope, origin=origin, **message)
        self.sets_sent += 1
        return [self.sets_sent - 1]

    def share_readings(self, scope: Scope) -> list[int]:
        """A library may keep what it has read for any later test, as template engines do."""
        for reading in scope.readings.difference(self.sets_of_reading):
            file, function = reading
            pair = Scope()
            pair.uses = {file} if function is None else {file, function}
            origin = "a library that may have a cache" if function is None else READING
            self.sets_of_reading[reading] = self.share(pair, origin, common=function is None)
        return [made for reading in scope.readings for made in self.sets_of_reading[reading]]

    def end_import(self, scope: Scope, path: str | None) -> None:
        if path is None:
            # Libraries start processes to learn about the machine.
            scope.doubt = None
        is_collected = path is not None and path == self.collected_path
        made = self.share(scope, f"the import of {path or 'a library'}", module=path or "", common=not is_collected)
        if is_collected:
            self.collected_sets += made

    @pytest.hookimpl(hookwrapper=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> Generator[None, None, None]:
        file = collector.getparent(pytest.File)
        if file is None or isinstance(file, pytest.Package):
            yield
            return

        name = file_of(collector.nodeid)
        self.collected_path = self.uses.in_project(str(getattr(file, "path", None) or file.fspath))
        self.collected_sets = self.sets_of_file.setdefault(name, [])
        self.uses.open()
        yield
        scope = self.uses.close()
        self.collected_sets += self.share(scope, f"the collection of {name}") + self.share_readings(scope)
        self.collected_path = None

    @pytest.hookimpl(hookwrapper=True)
    def pytest_fixture_setup(self, fixturedef: Any) -> Generator[None, None, None]:
        if fixturedef.scope == "function":
            yield
            return

        # Those that it asks for as it runs are set up in its midst.
        before = len(self.shares)
        self.uses.open()
        yield
        scope = self.uses.close()
        self.shares += self.share(scope, f"the fixture {fixturedef.argname}") + self.share_readings(scope)
        self.sets_of_fixture[fixturedef] = self.shares[before:]

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtest_teardown(self, item: pytest.Item) -> None:
        request: Any = getattr(item, "_request", None)
        for fixture in getattr(request, "_fixture_defs", {}).values():
            self.shares += self.sets_of_fixture.get(fixture, [])

    def begin_test(self, item: pytest.Item) -> None:
        self.shares = list(self.sets_of_file.get(file_of(item.nodeid), []))
        self.uses.open()
        self.uses.test = self.uses.scopes[-1]

        # A test that is skipped does not enter its own function.
        function = getattr(item, "_obj", None)
        code = getattr(inspect.unwrap(function), "__code__", None) if inspect.isroutine(function) else None
        if code is not None:
            self.uses.use(self.uses.in_project(code.co_filename), code.co_firstlineno)

    def end_test(self, item: pytest.Item) -> None:
        scope = self.uses.close()
        self.uses.test = None
        self.shares += self.share_readings(scope)
        if type(item).__name__ == "DoctestItem":
            scope.doubt = DOCTEST
        self.tell(scope, used=item.nodeid, shares=sorted(set(self.shares)))

    def finish(self) -> None:
        self.uses.take_calls()
        self.share(self.uses.scopes[0], "pytest's session", common=True)
        modules = self.uses.loaded_modules()
        self.tell(Scope(), installed=[*self.uses.missing, *(name for name, path in modules.items() if path is None)])
