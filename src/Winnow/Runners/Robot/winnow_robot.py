"""Selects Robot Framework's tests, and tells winnow of each. See Shared/Plugin.cs."""

import json
import os
import sys
from typing import Any

from robot.api import SuiteVisitor

MILLISECONDS_PER_SECOND = 1000

# Any other status is a failure.
OUTCOMES = {"PASS": "passed", "SKIP": "skipped"}


def send(**message: object) -> None:
    print(os.environ["WINNOW_MARK"] + json.dumps(message), file=sys.__stdout__, flush=True)


def is_listing() -> bool:
    return not os.environ["WINNOW_SELECTION"]


def full_name(test: Any) -> str:
    """As written, before variables in it are replaced. The attribute was renamed in Robot 7."""
    return getattr(test, "full_name", None) or test.longname


class Select(SuiteVisitor):
    """A pre-run modifier that removes the tests that are not selected, and the suites that this leaves empty."""

    def __init__(self) -> None:
        with open(os.environ["WINNOW_SELECTION"], encoding="utf-8") as file:
            self.wanted = set(json.load(file)["tests"])

    def start_suite(self, suite: Any) -> None:
        # A suite made of several paths is named after its children, some of which are about to go.
        # Assigning the name fixes it.
        suite.name = suite.name
        suite.tests = [test for test in suite.tests if full_name(test) in self.wanted]

    def end_suite(self, suite: Any) -> None:
        suite.suites = [child for child in suite.suites if child.test_count > 0]

    def visit_test(self, test: Any) -> None:
        """Tests need no visit."""


class Listener:
    """Tells winnow of each test as it starts and ends, and of errors that belong to none."""

    ROBOT_LISTENER_API_VERSION = 3

    def start_test(self, data: Any, result: Any) -> None:
        send(started=full_name(data))

    def end_test(self, data: Any, result: Any) -> None:
        outcome = OUTCOMES.get(result.status, "failed")
        seconds = result.elapsedtime / MILLISECONDS_PER_SECOND
        send(ended=full_name(data), outcome=outcome, seconds=seconds, output=result.message)

    def end_suite(self, data: Any, result: Any) -> None:
        # A failed teardown fails tests that have been reported already.
        if not is_listing() and "teardown failed" in result.message.lower():
            send(fault=f"{full_name(data)}: {result.message}")

    def message(self, message: Any) -> None:
        # A file that cannot be read loses its tests, and Robot still exits 0.
        if is_listing() and message.level == "ERROR":
            send(fault=message.message)
