"""A pytest plugin that collects once, then runs the batches that winnow sends it.

Each message is a line of JSON. Requests arrive on standard input, and replies leave on standard
output behind a marker. Both are moved aside on import, out of reach of pytest and the tests.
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


class Worker:
    """Takes the place of pytest's own loop over the collected tests."""

    def __init__(self) -> None:
        self.stop_file = os.environ.pop("WINNOW_STOP_FILE")
        self.requests = os.fdopen(os.dup(0), "r", encoding="utf-8")
        self.replies = os.fdopen(os.dup(1), "w", encoding="utf-8")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        # winnow stops pytest with SIGINT, so that fixtures close. A background job inherits it as ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        self.reports: list[pytest.TestReport] = []
        self.skipped_files: list[str] = []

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
        for option in ("collectonly", "setuponly", "setupplan"):
            if getattr(session.config.option, option, False):
                raise pytest.UsageError(f"winnow cannot run tests with the option '{option}'")
        places: dict[str, list[int]] = {}
        for place, item in enumerate(session.items):
            places.setdefault(item.nodeid, []).append(place)
        self.send(listed=[*places, *self.skipped_files])
        for line in self.requests:
            request = json.loads(line)
            for test in set(self.skipped_files).intersection(request["tests"]):
                self.send(ended=test, outcome="skipped", seconds=0, reruns=0, final=False, output="")
            chosen = [place for test in request["tests"] for place in places.get(test, [])]
            items = [session.items[place] for place in (chosen if request["ordered"] else sorted(chosen))]
            finished = self.run_batch(session, items, request)
            self.send(done=finished)
            if not finished:
                break
        # winnow has heard of each failure, so that a non-zero exit can only mean something else.
        session.testsfailed = 0
        return True

    def run_batch(self, session: pytest.Session, items: list[pytest.Item], request: dict[str, Any]) -> bool:
        # Naming the session as what comes last keeps its fixtures for the next batch.
        for item, following in zip(items, [*items[1:], session]):
            if self.asked_to_stop():
                return False
            self.send(started=item.nodeid)
            self.reports.clear()
            began = perf_counter()
            item.config.hook.pytest_runtest_protocol(item=item, nextitem=following)
            if self.report(item.nodeid, perf_counter() - began) == "failed" and request["stopOnFailure"]:
                return False
            if session.shouldfail or session.shouldstop:
                raise session.Interrupted(session.shouldfail or session.shouldstop)
        return True

    def report(self, test: str, seconds: float) -> str | None:
        reruns = [report for report in self.reports if report.outcome == "rerun"]
        failures = [report for report in self.reports if report.failed]
        if failures:
            outcome = "failed"
        elif any(report.passed and report.when == "call" for report in self.reports):
            outcome = "passed"
        elif any(report.skipped for report in self.reports):
            outcome = "skipped"
        else:
            return None
        shown = failures or reruns[-1:]
        output = [report.longreprtext for report in shown]
        output += [f"--- {title} ---\n{text}" for report in shown[-1:] for title, text in report.sections]
        self.send(
            ended=test,
            outcome=outcome,
            seconds=seconds / (1 + len(reruns)),
            reruns=len(reruns),
            # The fixture that failed to close may be another test's, which a retry would not open.
            final=any(report.when == "teardown" for report in failures),
            output="\n".join(output).encode("utf-8", "replace").decode("utf-8"),
        )
        return outcome


# The variable is gone once it has been read, so a pytest that a test starts runs as usual.
WORKER = Worker() if "WINNOW_STOP_FILE" in os.environ else None


def pytest_addoption(pluginmanager: pytest.PytestPluginManager) -> None:
    if WORKER is not None:
        pluginmanager.register(WORKER, "winnow")
