"""Sees which functions are entered, in the cheapest way that this Python has and that leaves coverage.py alone."""

from __future__ import annotations

import _lsprof
import sys
import threading
from collections.abc import Callable, Iterable
from types import CodeType, FrameType
from typing import Any

# Switching a function's event off and on again costs about as much as this many calls of the callback.
HOT_CALLS = 16

# sys.monitoring reserves the other ids for debuggers, coverage tools, profilers and optimisers.
FREE_TOOL_IDS = (4, 3)


class Monitor:
    """Uses sys.monitoring, with events in the project's own code only."""

    def __init__(self, tool: int) -> None:
        self.monitoring: Any = getattr(sys, "monitoring")
        self.tool = tool
        self.events = self.monitoring.events.PY_START | self.monitoring.events.PY_RESUME
        # By their addresses. A code object's own hash is slow, and id() would call the audit hook.
        self.watched: dict[int, CodeType] = {}
        self.calls: dict[int, int] = {}
        self.monitoring.use_tool_id(tool, "winnow")
        count = self.counter(self.calls, self.monitoring.DISABLE)
        self.monitoring.register_callback(tool, self.monitoring.events.PY_START, count)
        self.monitoring.register_callback(tool, self.monitoring.events.PY_RESUME, count)

    @staticmethod
    def counter(calls: dict[int, int], disable: object) -> Callable[[CodeType, int], object]:
        address_of = object.__hash__

        def count(code: CodeType, _offset: int) -> object:
            address = address_of(code)
            so_far = calls[address] = calls.get(address, 0) + 1
            return disable if so_far >= HOT_CALLS else None

        return count

    def watch(self, code: CodeType) -> None:
        """Takes in a module of the project before it runs, with all the functions in it."""
        self.watched[object.__hash__(code)] = code
        self.monitoring.set_local_events(self.tool, code, self.events)
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                self.watch(constant)

    def is_intact(self) -> bool:
        return True

    def take(self) -> Iterable[CodeType]:
        """The functions that were entered since the last call."""
        entered = []
        while self.calls:
            address, calls = self.calls.popitem()
            code = self.watched[address]
            entered.append(code)
            if calls >= HOT_CALLS:
                self.monitoring.set_local_events(self.tool, code, 0)
                self.monitoring.set_local_events(self.tool, code, self.events)
        return entered


class Profiler(_lsprof.Profiler):
    """Uses the C core of cProfile on the main thread, and a profile function on the others."""

    def __init__(self) -> None:
        super().__init__(subcalls=False, builtins=False)
        self.elsewhere: dict[int, CodeType] = {}
        threading.setprofile(self)
        self.enable()

    def __call__(self, frame: FrameType, event: str, _argument: object) -> None:
        """Also serves the main thread after a test has put back what sys.getprofile() gave it."""
        if event == "call":
            code = frame.f_code
            self.elsewhere[object.__hash__(code)] = code

    def watch(self, code: CodeType) -> None:
        pass

    def is_intact(self) -> bool:
        return sys.getprofile() is self

    def take(self) -> Iterable[CodeType]:
        # A function that is still running is counted only by disable().
        self.disable()
        entered = [entry.code for entry in self.getstats()]
        while self.elsewhere:
            entered.append(self.elsewhere.popitem()[1])
        self.clear()
        self.enable()
        return entered


def start() -> Monitor | Profiler | None:
    """None where other tools have taken all that there is."""
    monitoring: Any = getattr(sys, "monitoring", None)
    if monitoring is None:
        return Profiler() if sys.getprofile() is None else None
    free = [tool for tool in FREE_TOOL_IDS if monitoring.get_tool(tool) is None]
    return Monitor(free[0]) if free else None
