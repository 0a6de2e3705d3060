"""A pytest plugin that collects once, then runs the batches that winnow sends it.

Each message is a line of JSON. Requests arrive on standard input, and replies leave on standard
output behind a marker. Both are moved aside on import, out of reach of pytest and the tests.

The first reply is `listed`, with the `id` and `unit` of each test. A request has `tests`, `ordered` and `stopOnFailure`.
It is answered by `started` and `ended` for each test, and then by `done`, which is false if the
batch was cut short.
"""

from __future__ import annotations

import json
import os
import signal
from collections.abc import Generator
from json import dumps
from os import stat
from time import perf_counter
from typing import Any

import pytest

MARKER = "\n@winnow "

STDIN = 0
STDOUT = 1
STDERR = 2


def outcome_of(reports: list[pytest.TestReport]) -> str | None:
    """The outcome of one test's phases, or None if it neither ran nor was skipped."""
    if any(report.failed for report in reports):
        return "failed"
    if any(report.passed and report.when == "call" for report in reports):
        return "passed"
    if any(report.skipped for report in reports):
        return "skipped"
    return None


def explain(failures: list[pytest.TestReport]) -> str:
    """The error of each failure, and what had been captured by the last, as valid Unicode."""
    if not failures:
        return ""
    errors = [report.longreprtext for report in failures]
    captured = [f"--- {title} ---\n{text}" for title, text in failures[-1].sections]
    output = "\n".join(errors + captured)
    return output.encode("utf-8", "replace").decode("utf-8")


def is_declared_to_skip(item: pytest.Item) -> bool:
    """Whether a mark or decorator says that it is skipped or expected to fail, whatever ran before it."""
    if item.get_closest_marker("skip") or item.get_closest_marker("xfail"):
        return True
    for mark in item.iter_markers("skipif"):
        # A condition in a string is worked out as the test starts.
        conditions = mark.args or [mark.kwargs.get("condition", True)]
        if any(isinstance(condition, int) and condition for condition in conditions):
            return True
    owners = (getattr(item, "cls", None), getattr(item, "function", None))
    flags = ("__unittest_skip__", "__unittest_expecting_failure__")
    return any(getattr(owner, flag, False) for owner in owners for flag in flags)


def refuse_options_that_run_nothing(config: pytest.Config) -> None:
    for option in ("collectonly", "setuponly", "setupplan"):
        if getattr(config.option, option, False):
            raise pytest.UsageError(f"winnow cannot run tests with the option '{option}'")


def positions_by_id(items: list[pytest.Item]) -> dict[str, list[int]]:
    """Where each id stands among the items, of which several may have the same."""
    positions: dict[str, list[int]] = {}
    for position, item in enumerate(items):
        positions.setdefault(item.nodeid, []).append(position)
    return positions


def select(items: list[pytest.Item], positions: dict[str, list[int]], request: dict[str, Any]) -> list[pytest.Item]:
    """The requested items, in winnow's order if it asks for that, and else in pytest's."""
    chosen: list[int] = []
    for test in request["tests"]:
        chosen.extend(positions.get(test, []))
    if not request["ordered"]:
        chosen.sort()
    return [items[position] for position in chosen]


class Worker:
    """Takes the place of pytest's own loop over the collected tests."""

    def __init__(self) -> None:
        self.stop_file = os.environ.pop("WINNOW_STOP_FILE")
        self.requests = os.fdopen(os.dup(STDIN), "r", encoding="utf-8")
        self.replies = os.fdopen(os.dup(STDOUT), "w", encoding="utf-8")
        os.dup2(os.open(os.devnull, os.O_RDONLY), STDIN)
        os.dup2(STDERR, STDOUT)
        # winnow stops pytest with SIGINT, so that fixtures close. A background job inherits it as ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        # The reports of the running test's phases.
        self.reports: list[pytest.TestReport] = []
        self.skipped_files: list[str] = []
        self.declared: set[str] = set()

    def send(self, **message: object) -> None:
        self.replies.write(MARKER + dumps(message) + "\n")
        self.replies.flush()

    def asked_to_stop(self) -> bool:
        try:
            stat(self.stop_file)
        except OSError:
            return False
        return True

    @pytest.hookimpl(hookwrapper=True)
    def pytest_cmdline_main(self, config: pytest.Config) -> Generator[None, None, None]:
        # winnow's agents stand in for xdist's workers, which would run tests behind its back.
        if hasattr(config.option, "numprocesses"):
            config.option.numprocesses = 0
            config.option.dist = "no"
            config.option.tx = []
        config.option.maxfail = 0
        yield

    def pytest_collectreport(self, report: pytest.CollectReport) -> None:
        # A file that skips itself yields no test, so it is listed as one to keep the skip in sight.
        if report.skipped and report.nodeid:
            self.skipped_files.append(report.nodeid)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self.reports.append(report)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        if session.testsfailed:
            raise session.Interrupted("errors during collection")
        refuse_options_that_run_nothing(session.config)

        positions = positions_by_id(session.items)
        self.declared = {item.nodeid for item in session.items if is_declared_to_skip(item)}
        self.send(listed=[{"id": test, "unit": test.partition("::")[0]} for test in [*positions, *self.skipped_files]])
        for line in self.requests:
            request = json.loads(line)
            self.report_skipped_files(request["tests"])
            items = select(session.items, positions, request)
            ran_all = self.run_batch(session, items, request["stopOnFailure"])
            self.send(done=ran_all)
            if not ran_all:
                break

        # winnow has heard of each failure, so that a non-zero exit can only mean something else.
        session.testsfailed = 0
        return True

    def report_skipped_files(self, tests: list[str]) -> None:
        for file in set(self.skipped_files).intersection(tests):
            self.send(ended=file, outcome="skipped", seconds=0, reruns=0, final=False, declared=True, output="")

    def run_batch(self, session: pytest.Session, items: list[pytest.Item], stop_on_failure: bool) -> bool:
        """Returns False if the batch was cut short."""
        # Naming the session as what comes last keeps its fixtures for the next batch.
        successors = [*items[1:], session]
        for item, successor in zip(items, successors):
            if self.asked_to_stop():
                return False
            outcome = self.run_test(item, successor)
            if outcome == "failed" and stop_on_failure:
                return False
            if session.shouldfail or session.shouldstop:
                raise session.Interrupted(session.shouldfail or session.shouldstop)
        return True

    def run_test(self, item: pytest.Item, successor: pytest.Item | pytest.Session) -> str | None:
        self.send(started=item.nodeid)
        self.reports.clear()
        began = perf_counter()
        item.config.hook.pytest_runtest_protocol(item=item, nextitem=successor)
        seconds = perf_counter() - began
        outcome = outcome_of(self.reports)
        if outcome is not None:
            self.report_test(item.nodeid, outcome, seconds)
        return outcome

    def report_test(self, test: str, outcome: str, seconds: float) -> None:
        reruns = [report for report in self.reports if report.outcome == "rerun"]
        failures = [report for report in self.reports if report.failed]
        attempts = 1 + len(reruns)
        self.send(
            ended=test,
            outcome=outcome,
            seconds=seconds / attempts,
            reruns=len(reruns),
            declared=outcome == "skipped" and test in self.declared,
            # The fixture that failed to close may be another test's, which a retry would not open.
            final=any(report.when == "teardown" for report in failures),
            # A test that passed on a rerun is explained by the last attempt that failed.
            output=explain(failures or reruns[-1:]),
        )


# The variable is gone once it has been read, so a pytest that a test starts runs as usual.
WORKER = Worker() if "WINNOW_STOP_FILE" in os.environ else None


def pytest_addoption(pluginmanager: pytest.PytestPluginManager) -> None:
    if WORKER is not None:
        pluginmanager.register(WORKER, "winnow")
