"""Selects Robot Framework's tests, and tells winnow of each. See Plugin.cs."""

import json
import os
import sys
from typing import Any

from robot.api import SuiteVisitor


def say(**message: object) -> None:
    print(os.environ["WINNOW_MARK"] + json.dumps(message), file=sys.__stdout__, flush=True)


def full_name(test: Any) -> str:
    """As written, before variables in it are replaced. The attribute was renamed in Robot 7."""
    return getattr(test, "full_name", None) or test.longname


class Select(SuiteVisitor):
    def __init__(self) -> None:
        with open(os.environ["WINNOW_SELECTION"], encoding="utf-8") as file:
            self.wanted = set(json.load(file)["tests"])

    def start_suite(self, suite: Any) -> None:
        # A suite made of several paths is named after its children, some of which are about to go.
        suite.name = suite.name
        suite.tests = [test for test in suite.tests if full_name(test) in self.wanted]

    def end_suite(self, suite: Any) -> None:
        suite.suites = [child for child in suite.suites if child.test_count > 0]

    def visit_test(self, test: Any) -> None:
        """Tests need no visit."""


class Listener:
    ROBOT_LISTENER_API_VERSION = 3

    def start_test(self, data: Any, result: Any) -> None:
        say(started=full_name(data))

    def end_test(self, data: Any, result: Any) -> None:
        outcome = {"PASS": "passed", "SKIP": "skipped"}.get(result.status, "failed")
        say(ended=full_name(data), outcome=outcome, seconds=result.elapsedtime / 1000, output=result.message)

    def end_suite(self, data: Any, result: Any) -> None:
        # A failed teardown fails tests that have been reported already.
        if os.environ["WINNOW_SELECTION"] and "teardown failed" in result.message.lower():
            say(fault=f"{full_name(data)}: {result.message}")

    def message(self, message: Any) -> None:
        # A file that cannot be read loses its tests, and Robot still exits 0.
        if not os.environ["WINNOW_SELECTION"] and message.level == "ERROR":
            say(fault=message.message)
