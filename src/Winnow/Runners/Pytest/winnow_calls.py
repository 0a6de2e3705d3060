"""Sees which functions are entered, in the cheapest way that this Python has and that leaves coverage.py alone."""

from __future__ import annotations

import _lsprof
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable
from types import CodeType, FrameType
from typing import Any

# Switching a function's event off and on again costs about as much as this many calls of the callback.
HOT_CALLS = 64

# sys.monitoring reserves the other ids for debuggers, coverage tools, profilers and optimisers.
FREE_TOOL_IDS = (4, 3)

# A code object's own hash is slow, and id() would call the audit hook.
address_of = object.__hash__


class Monitor:
    """Uses sys.monitoring, with events in the project's own code only."""

    def __init__(self, tool: int) -> None:
        self.monitoring: Any = getattr(sys, "monitoring")
        self.tool = tool
        self.events = self.monitoring.events.PY_START | self.monitoring.events.PY_RESUME
        self.codes: dict[int, CodeType] = {}
        self.calls: dict[int, int] = {}
        self.hot: list[CodeType] = []
        self.monitoring.use_tool_id(tool, "winnow")
        count = self.counter(self.calls, self.hot, self.monitoring.DISABLE)
        self.monitoring.register_callback(tool, self.monitoring.events.PY_START, count)
        self.monitoring.register_callback(tool, self.monitoring.events.PY_RESUME, count)

    @staticmethod
    def counter(calls: dict[int, int], hot: list[CodeType], disable: object) -> Callable[[CodeType, int], object]:
        def count(code: CodeType, _offset: int) -> object:
            address = address_of(code)
            so_far = calls[address] = calls.get(address, 0) + 1
            if so_far < HOT_CALLS:
                return None
            hot.append(code)
            return disable

        return count

    def watch(self, code: CodeType) -> None:
        """Takes in a module of the project before it runs, with all the functions in it."""
        self.codes[address_of(code)] = code
        self.monitoring.set_local_events(self.tool, code, self.events)
        for constant in code.co_consts:
            if isinstance(constant, CodeType):
                self.watch(constant)

    def is_intact(self) -> bool:
        return True

    def take(self) -> Iterable[int]:
        """The keys in `codes` of the functions that were entered since the last call."""
        entered = list(self.calls)
        # Another thread may add one meanwhile, which clear() would lose.
        deque(map(self.calls.pop, entered), maxlen=0)
        while self.hot:
            code = self.hot.pop()
            self.monitoring.set_local_events(self.tool, code, 0)
            self.monitoring.set_local_events(self.tool, code, self.events)
        return entered


class Profiler(_lsprof.Profiler):
    """Uses the C core of cProfile on the main thread, and a profile function on the others."""

    def __init__(self) -> None:
        super().__init__(subcalls=False, builtins=False)
        self.codes: dict[int, CodeType] = {}
        self.elsewhere: dict[int, CodeType] = {}
        threading.setprofile(self)
        self.enable()

    def __call__(self, frame: FrameType, event: str, _argument: object) -> None:
        """Also serves the main thread after a test has put back what sys.getprofile() gave it."""
        if event == "call":
            code = frame.f_code
            self.elsewhere[address_of(code)] = code

    def watch(self, code: CodeType) -> None:
        pass

    def is_intact(self) -> bool:
        return sys.getprofile() is self

    def take(self) -> Iterable[int]:
        if sys.getprofile() not in (self, None):
            return []
        # A function that is still running is counted only by disable().
        self.disable()
        codes = [entry.code for entry in self.getstats()]
        while self.elsewhere:
            codes.append(self.elsewhere.popitem()[1])
        entered = list(map(address_of, codes))
        self.codes.update(zip(entered, codes))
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
