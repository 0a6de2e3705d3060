"""Lists and selects Robot Framework's tests, and tells winnow of each. See Shared/Plugin.cs.

Robot loads this as a pre-run modifier, but it changes no suite: options such as --name, and libraries that make tests,
do their work after modifiers. It decides as the runner comes to each suite and test, which is also the one place from
which a run can be ended between two tests without failing the rest.
"""

import json
import os
import sys
from typing import Any, Callable, Dict, List, Optional, Tuple

from robot.api import SuiteVisitor
from robot.model import TagPatterns
from robot.running import TestSuite
from robot.running.suiterunner import SuiteRunner
from winnow_robot_output import Part, full_name, merge, suite_key

MILLISECONDS_PER_SECOND = 1000

# Any other status is a failure.
OUTCOMES = {"PASS": "passed", "SKIP": "skipped"}

# The error with which Robot passes over a section, tests and all, and may still exit 0.
LOST_SECTION = "Unrecognized section header"

Visit = Callable[[Any], None]


def send(**message: object) -> None:
    print(os.environ["WINNOW_MARK"] + json.dumps(message), file=sys.__stdout__, flush=True)


def load(variable: str) -> Any:
    with open(os.environ[variable], encoding="utf-8") as file:
        return json.load(file)


class Listener:
    """Keeps the result that Robot is filling in, its errors, and if asked what the test logs."""

    ROBOT_LISTENER_API_VERSION = 3

    def __init__(self) -> None:
        self.test: Any = None
        self.on_start: Callable[[], None] = lambda: None
        self.errors: List[str] = []
        self.verbose = False
        self.logged: List[str] = []

    def start_test(self, data: Any, result: Any) -> None:
        self.test = result
        self.logged = []
        self.on_start()

    def log_message(self, message: Any) -> None:
        if self.verbose:
            self.logged.append(message.message)

    def message(self, message: Any) -> None:
        if message.level == "ERROR":
            self.errors.append(message.message)


class Guide:
    """Stands between Robot's runner and the suites and tests that it visits."""

    def __init__(self, settings: Any) -> None:
        self.settings = settings
        self.listener = Listener()
        self.runner: Any = None

    def run(self, run: Callable[[], Any]) -> Any:
        self.settings.listeners.append(self.listener)
        self.intercept("visit_suite", self.visit_suite)
        self.intercept("visit_test", self.visit_test)
        return run()

    def intercept(self, method: str, handler: Callable[[Any, Visit], None]) -> None:
        original = getattr(SuiteRunner, method)

        def visit(runner: Any, item: Any) -> None:
            # A test may run Robot itself, with a runner of its own.
            self.runner = self.runner or runner
            if runner is self.runner:
                handler(item, lambda visited: original(runner, visited))
            else:
                original(runner, item)

        setattr(SuiteRunner, method, visit)

    def visit_suite(self, suite: Any, visit: Visit) -> None:
        raise NotImplementedError

    def visit_test(self, test: Any, visit: Visit) -> None:
        raise NotImplementedError

    def run_test(self, test: Any, visit: Visit) -> Any:
        """Gives the test's result, or None if it has the tag robot:exclude."""
        self.listener.test = None
        visit(test)
        return self.listener.test


class Listing(Guide):
    """Notes the tests of a dry run, in which libraries make and remove tests as they do in a real one."""

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self.tests: List[Dict[str, str]] = []
        self.suites: Dict[str, Dict[str, List[str]]] = {}
        self.order: List[str] = []
        self.path: List[Dict[str, List[str]]] = []
        self.unit: Optional[str] = None

    def run(self, run: Callable[[], Any]) -> Any:
        result = super().run(run)
        for error in self.listener.errors:
            if LOST_SECTION in error:
                send(fault=error)
        unordered = self.settings.randomize_suites or self.settings.randomize_tests
        with open(os.environ["WINNOW_LISTING"], "w", encoding="utf-8") as file:
            json.dump({"tests": self.tests, "suites": self.suites, "order": self.order, "unordered": unordered}, file)
        return result

    def visit_suite(self, suite: Any, visit: Visit) -> None:
        # The root's set-up belongs to each start of Robot. That of a folder below it makes the folder one unit.
        outer_unit = self.unit
        if not suite.suites or (suite.parent and (suite.setup or suite.teardown)):
            self.unit = self.unit or full_name(suite)
        written = [full_name(test) for test in suite.tests]
        known = self.suites.setdefault(suite_key(suite), {"own": [], "all": [], "excluded": []})
        self.order.append(full_name(suite))
        self.path.append(known)
        visit(suite)
        if not known["own"] and not known["excluded"]:
            # A library has removed them all, but it may make others in a real run, where variables have values.
            for name in written:
                self.add(name, suite)
        self.path.pop()
        self.unit = outer_unit

    def visit_test(self, test: Any, visit: Visit) -> None:
        name = full_name(test)
        # Checking its keywords would only cost time.
        test.body = []
        result = self.run_test(test, visit)
        if result is None:
            self.path[-1]["excluded"].append(name)
            return
        self.order.append(full_name(result))
        self.add(name, test.parent)

    def add(self, name: str, suite: Any) -> None:
        self.tests.append({"id": name, "unit": self.unit or full_name(suite)})
        self.path[-1]["own"].append(name)
        for known in self.path:
            known["all"].append(name)


class RunningSuite:
    """Matches the tests that a suite turns out to have with those that were listed for it."""

    def __init__(self, known: Dict[str, List[str]]) -> None:
        self.listed = known.get("own", [])
        self.known = {*self.listed, *known.get("excluded", [])}
        self.stand_ins: Optional[Dict[str, str]] = None

    def id_of(self, test: Any) -> str:
        """A test that was made in place of listed ones takes the id of one of those."""
        if self.stand_ins is None:
            present = dict.fromkeys(full_name(other) for other in test.parent.tests)
            gone = [name for name in self.listed if name not in present]
            made = [name for name in present if name not in self.known] if gone else []
            self.stand_ins = {name: gone[min(place, len(gone) - 1)] for place, name in enumerate(made)}
        return self.stand_ins.get(full_name(test), full_name(test))


class Batch(Guide):
    """Runs the selected tests, and those in their suites that no listing could know of."""

    def __init__(self, settings: Any) -> None:
        super().__init__(settings)
        self.selection = load("WINNOW_SELECTION")
        self.listener.verbose = self.selection["verbose"]
        self.wanted = set(self.selection["tests"])
        listing = load("WINNOW_LISTING")
        self.suites = listing["suites"]
        self.listed = {test["id"] for test in listing["tests"]}
        self.whole = self.wanted >= self.listed
        self.part = Part(os.environ["WINNOW_OUTPUTS"], settings, self.whole)
        self.skip_tags = TagPatterns([*settings["Skip"], "robot:skip"])
        self.path: List[RunningSuite] = []
        self.results: List[Tuple[str, Any]] = []
        self.statuses: List[str] = []
        self.failed = False
        self.stopped = False

    def run(self, run: Callable[[], Any]) -> Any:
        result = super().run(run)
        self.part.close(complete=not self.stopped)
        for error in self.listener.errors:
            send(notice=f"Robot: {error.splitlines()[0]}")
        return result

    def should_stop(self) -> bool:
        failed = self.selection["stopOnFailure"] and self.failed
        self.stopped = self.stopped or failed or os.path.exists(self.selection["stop"])
        return self.stopped

    def visit_suite(self, suite: Any, visit: Visit) -> None:
        known = self.suites.get(suite_key(suite), {})
        wanted = [name for name in known.get("all", []) if name in self.wanted]
        if suite.parent and ((known and not wanted and not self.whole) or self.should_stop()):
            return
        if suite.parent or not suite.suites:
            send(settingUp=wanted)
        first = len(self.results)
        self.path.append(RunningSuite(known))
        visit(suite)
        running = self.path.pop()
        self.report_changes(first)
        if suite.parent or not suite.suites:
            send(tornDown=True)
        if not self.stopped:
            self.report_removed(running, first)

    def visit_test(self, test: Any, visit: Visit) -> None:
        name = self.path[-1].id_of(test)
        if (name in self.listed and name not in self.wanted) or self.should_stop():
            return
        if name != full_name(test):
            send(notice=f"tests that {full_name(test.parent)} makes as it runs count as the listed ones they replace")
        self.listener.on_start = lambda: self.start(name)
        result = self.run_test(test, visit)
        if result is None:
            return
        self.part.ended(result)
        self.results.append((name, result))
        self.statuses.append(result.status)
        self.failed = self.failed or result.status == "FAIL"
        origin = "" if name == full_name(test) else f"{result.name}: "
        send(
            ended=name,
            outcome=OUTCOMES.get(result.status, "failed"),
            seconds=result.elapsedtime / MILLISECONDS_PER_SECOND,
            output="\n".join([*self.listener.logged, origin + result.message]),
            declared=result.status == "SKIP" and self.skip_tags.match(result.tags),
            unlisted=name not in self.listed,
        )

    def start(self, name: str) -> None:
        self.part.started(self.listener.test)
        send(started=name)

    def report_changes(self, first: int) -> None:
        """A suite's teardown may fail or skip tests that have been reported already."""
        places = range(first, len(self.results))
        changed = [place for place in places if self.results[place][1].status != self.statuses[place]]
        # Tests may share an id, and then one that has failed decides.
        failing = {name for name, result in self.results if result.status == "FAIL"} if changed else set()
        for place in changed:
            name, result = self.results[place]
            self.statuses[place] = result.status
            self.failed = self.failed or result.status == "FAIL"
            if result.status == "FAIL" or name not in failing:
                send(revised=name, outcome=OUTCOMES.get(result.status, "failed"), output=result.message)

    def report_removed(self, suite: RunningSuite, first: int) -> None:
        ran = {name for name, _ in self.results[first:]}
        for name in suite.listed:
            if name in self.wanted and name not in ran:
                send(notice="listed tests that a library or the tag robot:exclude removed count as skipped")
                send(ended=name, outcome="skipped", declared=True)


class Attach(SuiteVisitor):
    """Takes the place of the call that runs the root suite, because only that is given Robot's settings."""

    def visit_suite(self, suite: Any) -> None:
        original = TestSuite.run

        def run(root: Any, settings: Any) -> Any:
            TestSuite.run = original
            if os.environ["WINNOW_TASK"] == "merge":
                return merge(os.environ["WINNOW_OUTPUTS"], load("WINNOW_LISTING")["order"], settings)
            guide = Listing(settings) if os.environ["WINNOW_TASK"] == "list" else Batch(settings)
            return guide.run(lambda: original(root, settings))

        TestSuite.run = run
