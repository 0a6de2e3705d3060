"""What is known of the collected tests before any has run."""

from __future__ import annotations

import random
import re
from collections.abc import Generator
from typing import Any

import pytest

WORD = re.compile(r"[^\W_]+")
DIGIT = re.compile(r"\d")

# A shorter number is likelier to come from a range than from a clock or an address.
SHORTEST_VOLATILE_WORD = 4


def file_of(test: str) -> str:
    return test.partition("::")[0]


def is_declared_to_skip(item: pytest.Item) -> bool:
    """Whether a mark or decorator says that it is skipped or expected to fail, whatever ran before it."""
    for mark in item.iter_markers():
        if mark.name in ("skip", "xfail"):
            return True
        if mark.name == "skipif":
            # A condition in a string is worked out as the test starts.
            conditions = mark.args or [mark.kwargs.get("condition", True)]
            if any(isinstance(condition, int) and condition for condition in conditions):
                return True
    owners = (getattr(item, "cls", None), getattr(item, "_obj", None))
    flags = ("__unittest_skip__", "__unittest_expecting_failure__")
    return any(getattr(owner, flag, False) is True for owner in owners for flag in flags)


def source_of(item: pytest.Item) -> str:
    try:
        with open(getattr(item, "path", None) or item.fspath, encoding="utf-8", errors="replace") as source:
            return source.read()
    except OSError:
        return ""


class Listing:
    def __init__(self, seek_volatile: bool) -> None:
        self.seek_volatile = seek_volatile
        self.drew_random_numbers = False
        # Each test's file, in pytest's order.
        self.files: dict[str, str] = {}
        # Where each id stands among the items, of which several may have the same.
        self.positions: dict[str, list[int]] = {}
        self.declared: set[str] = set()
        self.uncollected: dict[str, pytest.CollectReport] = {}

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        # A file that skips itself or fails yields no test, so it is listed as one to keep it in sight.
        if not report.passed:
            self.uncollected[report.nodeid or "."] = report

    @pytest.hookimpl(hookwrapper=True)
    def pytest_make_collect_report(self) -> Generator[None, None, None]:
        before = self.seek_volatile and random.getstate()
        yield
        if before and before != random.getstate():
            self.drew_random_numbers = True

    def take(self, items: list[pytest.Item]) -> None:
        for position, item in enumerate(items):
            self.positions.setdefault(item.nodeid, []).append(position)
        self.files = {test: file_of(test) for test in [*self.positions, *self.uncollected]}
        self.declared = {item.nodeid for item in items if is_declared_to_skip(item)}

    def select(self, items: list[pytest.Item], tests: list[str], ordered: bool) -> list[pytest.Item]:
        """The requested items, in winnow's order if it asks for that, and else in pytest's."""
        chosen = [position for test in tests for position in self.positions.get(test, [])]
        if not ordered:
            chosen.sort()
        return [items[position] for position in chosen]

    def suspects(self, items: list[pytest.Item]) -> list[str]:
        """The tests whose parameters hold words that their file does not, and that may so be new each time."""
        if not self.seek_volatile:
            return []
        words_by_file: dict[str, set[str]] = {}
        suspects = []
        for item in items:
            file, _, name = item.nodeid.partition("::")
            words = set(WORD.findall(name.partition("[")[2]))
            if words and file not in words_by_file:
                words_by_file[file] = set(WORD.findall(source_of(item)))
            if any(self.may_be_volatile(word, words_by_file[file]) for word in words):
                suspects.append(item.nodeid)
        return suspects

    def may_be_volatile(self, word: str, source: set[str]) -> bool:
        if self.drew_random_numbers:
            return True
        looks_made_up = len(word) >= SHORTEST_VOLATILE_WORD and DIGIT.search(word) is not None
        return looks_made_up and word not in source

    @staticmethod
    def other_loops(config: pytest.Config, worker: object) -> list[str]:
        """The plugins whose loop over the tests is never reached."""
        hooks: list[Any] = config.hook.pytest_runtestloop.get_hookimpls()
        position = next(index for index, hook in enumerate(hooks) if hook.plugin is worker)
        # Hooks are called from the last to the first.
        return [hook.plugin_name for hook in hooks[:position] if hook.plugin_name != "main"]
