"""A pytest plugin that collects once, then runs the batches that winnow sends it. PYTEST_DONT_REWRITE

Each message is a line of JSON. Requests arrive on standard input, and replies leave on standard
output behind a marker. Both are moved aside on import, out of reach of pytest and the tests.

The first reply is `listed`. A request with `tests` is answered by `started`, `ended` and `cases`
for each test, and then by `done`, which is false if the batch was cut short. A request with
`finish` ends the session, and is answered by `closed`.
"""

from __future__ import annotations

import json
import os
import signal
import sys
import traceback
from collections.abc import Generator
from json import dumps
from os import stat
from typing import Any

import pytest
from winnow_clock import Clock, now
from winnow_coverage import Coverage
from winnow_identity import Identity
from winnow_listing import Listing
from winnow_map import Mapper
from winnow_order import Order
from winnow_reports import Reports
from winnow_teardown import SharedTeardown

MARKER = "\n@winnow "
SETTINGS_VARIABLE = "WINNOW_PYTEST"

STDIN = 0
STDOUT = 1
STDERR = 2


def is_failure(report: pytest.TestReport) -> bool:
    return report.failed and not hasattr(report, "wasxfail")


def outcome_of(reports: list[pytest.TestReport]) -> str | None:
    """The outcome of one test's phases, or None if it neither ran nor was skipped."""
    if any(is_failure(report) for report in reports):
        return "failed"
    if any(report.passed and report.when == "call" for report in reports):
        return "passed"
    if any(report.skipped or report.failed for report in reports):
        return "skipped"
    return None


def explain(failures: list[Any]) -> str:
    """The error of each failure, and what had been captured by the last."""
    if not failures:
        return ""
    errors = [report.longreprtext for report in failures]
    return valid_unicode("\n".join(errors + captured(failures[-1])))


def captured(report: Any) -> list[str]:
    """What a test had printed and logged by the end of this phase."""
    return [f"--- {title} ---\n{text}" for title, text in report.sections]


def valid_unicode(text: str) -> str:
    return text.encode("utf-8", "replace").decode("utf-8")


def tear_down(session: pytest.Session, keep: pytest.Session | None) -> None:
    """Closes the open fixtures, or all but the session's. pytest has no public way apart from running a test."""
    state: Any = session._setupstate
    if hasattr(state, "_teardown_towards"):
        # pytest 6.
        state._teardown_towards([keep] if keep else [])
    else:
        state.teardown_exact(keep)


def refuse_options_that_run_nothing(config: pytest.Config) -> None:
    # With no terminal, the debugger that `trace` starts quits at once, and the test counts as passed.
    for option in ("collectonly", "setuponly", "setupplan", "trace"):
        if getattr(config.option, option, False):
            raise pytest.UsageError(f"winnow cannot run tests with the option '{option}'")


def switch_off_xdist(options: Any) -> None:
    """winnow's agents stand in for xdist's workers, which would run tests behind its back."""
    if hasattr(options, "numprocesses"):
        options.numprocesses = 0
        options.dist = "no"
        options.distload = False
        options.tx = []


class Worker:
    """Takes the place of pytest's own loop over the collected tests."""

    def __init__(self, settings: dict[str, Any]) -> None:
        self.stop_file = settings["stopFile"]
        self.requests = os.fdopen(os.dup(STDIN), "r", encoding="utf-8")
        self.replies = os.fdopen(os.dup(STDOUT), "w", encoding="utf-8")
        os.dup2(os.open(os.devnull, os.O_RDONLY), STDIN)
        os.dup2(STDERR, STDOUT)
        # winnow stops pytest with SIGINT, so that fixtures close. A background job inherits it as ignored.
        signal.signal(signal.SIGINT, signal.default_int_handler)

        self.clock = Clock(self.announce, self.report_early)
        self.coverage = Coverage(settings)
        self.identity = Identity(settings)
        self.listing = Listing(settings["seekVolatile"])
        self.order = Order(settings["seed"])
        self.reports = Reports()
        self.teardown = SharedTeardown()
        self.mapper = Mapper.start(settings["mapTop"], self.send)

        # The running test, and what is known of it.
        self.test = ""
        self.phases: list[pytest.TestReport] = []
        self.began = 0.0
        self.announced = True
        self.reported = False
        self.verbose = False

        # How much of the session's count of failures winnow has heard of as failed tests.
        self.failures_heard = 0
        self.tests_run = 0
        # The session's count of failures as the loop left it.
        self.failures_at_end: int | None = None

    def plugins(self) -> list[object]:
        always = [self, self.clock, self.coverage, self.identity, self.listing, self.order, self.teardown]
        return [*always, self.mapper] if self.mapper else always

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
    def pytest_load_initial_conftests(self, early_config: pytest.Config) -> Generator[None, None, None]:
        options = early_config.known_args_namespace
        self.identity.expected = self.order.distributed = bool(getattr(options, "numprocesses", 0))
        self.identity.set_variables()
        switch_off_xdist(options)
        yield

    @pytest.hookimpl(hookwrapper=True)
    def pytest_cmdline_main(self, config: pytest.Config) -> Generator[None, None, None]:
        switch_off_xdist(config.option)
        config.option.maxfail = 0
        yield

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self.announce()
        self.phases.append(report)

    @pytest.hookimpl(tryfirst=True)
    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        try:
            self.serve(session)
        finally:
            self.identity.withdraw(session.config)
        return True

    @pytest.hookimpl(tryfirst=True)
    def pytest_sessionfinish(self, session: pytest.Session) -> None:
        if self.failures_at_end is not None:
            if self.mapper:
                self.mapper.finish()
            self.send(closed=True, failedCheck=session.testsfailed > self.failures_at_end)

    def serve(self, session: pytest.Session) -> None:
        config = session.config
        self.reports.attach(config)
        if session.testsfailed and not config.option.continue_on_collection_errors:
            self.reports.allow_junit()
            raise session.Interrupted("errors during collection")
        refuse_options_that_run_nothing(config)

        self.failures_heard = session.testsfailed
        self.send_listing(session)
        for line in self.requests:
            request = json.loads(line)
            if "finish" in request:
                self.finish(session, request)
                return
            self.reports.allow_junit()
            self.identity.make_folder()
            self.report_files(request["tests"])
            self.serve_batch(session, request)

    def send_listing(self, session: pytest.Session) -> None:
        self.listing.take(session.items)
        self.order.take(session)
        units = self.order.units()
        self.send(
            listed=[[test, units.get(file, file)] for test, file in self.listing.files.items()],
            keepsPlace=self.order.is_imposed(session.items),
            shuffle=self.order.describe_shuffle(session.config),
            suspects=self.listing.suspects(session.items),
            junit=self.reports.describe_junit(),
            unmerged=self.reports.unmerged(session.config),
            coverage=self.coverage.describe(),
            maps=self.mapper is not None,
            loops=self.listing.other_loops(session.config, self),
        )

    def finish(self, session: pytest.Session, request: dict[str, Any]) -> None:
        """Only the run's last process writes what is about the whole run."""
        self.close_fixtures(session, None)
        # Failures that a later attempt has cleared must not decide the exit code, and nor must quarantined ones.
        session.testsfailed += request["failures"] - self.failures_heard
        self.failures_at_end = session.testsfailed
        self.coverage.finish(request)
        self.reports.finish(session.config, request)

    def close_fixtures(self, session: pytest.Session, keep: pytest.Session | None) -> None:
        """Does so within the loop, as pytest does, where coverage is still measured."""
        try:
            tear_down(session, keep)
        except pytest.skip.Exception:
            pass
        except KeyboardInterrupt:
            raise
        except BaseException:
            self.send(broken=valid_unicode(traceback.format_exc()))

    def report_files(self, tests: list[str]) -> None:
        """Reports the files that skipped themselves, or that could not be collected."""
        for test in tests:
            report = self.listing.uncollected.get(test)
            if report is not None:
                failures = [report] if report.failed else []
                self.send(ended=test, outcome=report.outcome, declared=report.skipped, output=explain(failures))
                self.send_cases(test, self.reports.cases_of_file(test))

    def send_cases(self, test: str, cases: list[str]) -> None:
        if cases:
            self.send(cases=cases, of=test, properties=self.reports.new_properties())

    def serve_batch(self, session: pytest.Session, request: dict[str, Any]) -> None:
        items = self.listing.select(session.items, request["tests"], request["ordered"])
        self.teardown.watched = set(request["quarantined"])
        self.verbose = request["verbose"]
        try:
            ran_all = self.run_batch(session, items, request["stopOnFailure"])
            halt = session.shouldfail or session.shouldstop
            if halt:
                self.send(halted=str(halt), green=False)
        except pytest.exit.Exception as exit_call:
            ran_all = False
            self.send(halted=valid_unicode(str(exit_call.msg)), green=exit_call.returncode == 0)
        if not ran_all:
            # What the batch holds is about to be given to another agent.
            self.close_fixtures(session, session)
        self.send(done=ran_all)

    def run_batch(self, session: pytest.Session, items: list[pytest.Item], stop_on_failure: bool) -> bool:
        """Returns False if the batch was cut short."""
        # Naming the session as what comes last keeps its fixtures for the next batch, if there can be one.
        completes_suite = self.tests_run + len(items) == len(session.items)
        successors = [*items[1:], None if completes_suite else session]
        for item, successor in zip(items, successors):
            if self.asked_to_stop():
                return False
            outcome = self.run_test(item, successor, is_first=item is items[0])
            if session.shouldfail or session.shouldstop or (outcome == "failed" and stop_on_failure):
                return False
        return True

    def run_test(self, item: pytest.Item, successor: Any, is_first: bool) -> str | None:
        self.test = item.nodeid
        self.phases = []
        self.reported = False
        self.teardown.errors = []
        # The first test's clock starts once the session's fixtures are there, which makes them the batch's start-up.
        self.announced = not (is_first and self.clock.awaits_session_fixture(item))
        self.send(started=self.test, waiting=not self.announced)
        if self.mapper:
            self.mapper.begin_test(item)
        self.restart_clock()
        self.clock.ends_session = successor is None

        failures_before = item.session.testsfailed
        item.config.hook.pytest_runtest_protocol(item=item, nextitem=successor)
        self.tests_run += 1
        self.clock.ends_session = False
        outcome = outcome_of(self.phases)
        if outcome == "failed":
            self.failures_heard += item.session.testsfailed - failures_before
        self.report_rest()
        if self.mapper:
            self.mapper.end_test(item)
        self.send_cases(self.test, self.reports.new_cases())
        return outcome

    def restart_clock(self) -> None:
        self.clock.shared = 0.0
        self.began = now()

    def announce(self) -> None:
        if not self.announced:
            self.announced = True
            self.send(started=self.test, waiting=False)
            self.restart_clock()

    def report_early(self) -> None:
        """Reports the last test before the session's fixtures close, which is no part of its time."""
        if not self.reported and outcome_of(self.phases) is not None:
            self.report(self.phases, now() - self.began, self.clock.shared)

    def report_rest(self) -> None:
        if not self.reported:
            self.report(self.phases, now() - self.began, self.clock.shared)
        elif is_failure(self.phases[-1]) and self.phases[-1].when == "teardown":
            self.report(self.phases[-1:], 0, 0)

    def report(self, phases: list[pytest.TestReport], seconds: float, shared: float) -> None:
        outcome = outcome_of(phases)
        if outcome is None:
            return
        is_first_report = not self.reported
        self.reported = True
        reruns = [report for report in phases if report.outcome == "rerun"]
        failures = [report for report in phases if is_failure(report)]
        self.send(
            ended=self.test,
            outcome=outcome,
            seconds=max(0, seconds - shared) / (1 + len(reruns)),
            setUp=shared,
            reruns=len(reruns),
            rows=int(is_first_report),
            slowed=self.mapper is not None and self.mapper.is_slow,
            declared=outcome == "skipped" and self.test in self.listing.declared,
            # The fixture that failed to close may be another test's, which a retry would not open.
            final=any(report.when == "teardown" for report in failures),
            shared=bool(self.teardown.errors),
            # A test that passed on a rerun is explained by the last attempt that failed.
            output=valid_unicode(self.teardown.complete(explain(failures or reruns[-1:]))),
            printed=valid_unicode("\n".join(captured(phases[-1]))) if self.verbose and not failures else None,
        )


# The variable is gone once it has been read, so a pytest that a test starts runs as usual.
WORKER = Worker(json.loads(os.environ.pop(SETTINGS_VARIABLE))) if SETTINGS_VARIABLE in os.environ else None


def hide_from_command_line() -> None:
    """Tests may parse sys.argv, of which pytest has its own copy."""
    if __name__ in sys.argv:
        place = sys.argv.index(__name__)
        del sys.argv[place - 1 : place + 1]


def pytest_addoption(pluginmanager: pytest.PytestPluginManager) -> None:
    if WORKER is not None:
        hide_from_command_line()
        for plugin in WORKER.plugins():
            pluginmanager.register(plugin, f"winnow-{type(plugin).__name__.lower()}")
