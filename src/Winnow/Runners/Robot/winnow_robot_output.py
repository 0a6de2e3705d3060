"""Makes one output file, and from it one log, report and xUnit file, of all the starts of Robot in a run.

Each start has a folder. Rebot's own --merge is not used: it mixes up tests that share a name, keeps an earlier result
over a later skip, and marks every test of a later start as added.
"""

import contextlib
import json
import os
import shutil
from pathlib import Path
from typing import Any, Dict, List, Tuple

from robot.api import ExecutionResult
from robot.errors import DataError
from robot.result import Result, TestSuite

# The results so far, for a start that dies and leaves its output file unfinished.
JOURNAL = "journal"

# Marks a start that ran every test and wrote the user's own files. RobotRunner.cs looks for it.
COMPLETE = "complete"


def full_name(item: Any) -> str:
    """The attribute was renamed in Robot 7."""
    return getattr(item, "full_name", None) or item.longname


def suite_key(suite: Any) -> str:
    """Two files may give their suites one name."""
    return f"{full_name(suite)}\n{suite.source or ''}"


class Part:
    """Sends one start's output to its folder, unless it runs every test and so may write the user's own files."""

    def __init__(self, folder: str, settings: Any, whole: bool) -> None:
        self.folder = Path(folder)
        self.settings = settings
        self.direct = whole and self.claim_own_files()
        self.journal = open(self.folder / JOURNAL, "w", encoding="utf-8")
        if not self.direct:
            settings["Output"] = str(self.folder / "output.xml")
            for option in ("Log", "Report", "XUnit"):
                settings[option] = None

    def claim_own_files(self) -> bool:
        """Only one start may write them, and none where a merge would not replace them or would read them first."""
        in_the_way = ("TimestampOutputs", "ReRunFailed", "ReRunFailedSuites")
        if not self.settings.output or any(self.settings[option] for option in in_the_way):
            return False
        try:
            self.folder.parent.with_suffix(".claimed").touch(exist_ok=False)
        except FileExistsError:
            return False
        return True

    def started(self, test: Any) -> None:
        self.note(test, "FAIL", "Robot ended in this test.")

    def ended(self, test: Any) -> None:
        self.note(test, test.status, test.message)

    def note(self, test: Any, status: str, message: str) -> None:
        suites = []
        suite = test.parent
        while suite is not None:
            suites.insert(0, [suite.name, str(suite.source or "")])
            suite = suite.parent
        print(json.dumps([test.id, suites, test.name, status, message]), file=self.journal, flush=True)

    def close(self, complete: bool) -> None:
        self.journal.close()
        if not self.direct:
            return
        output = Path(self.settings.output)
        if output.is_file():
            shutil.copyfile(output, self.folder / f"output{output.suffix}")
        if complete:
            (self.folder / COMPLETE).touch()


def merge(folder: str, order: List[str], settings: Any) -> Any:
    """Writes the output file from the starts in a folder. Robot makes its other files from that, or from the result."""
    parts = [read_part(part) for part in sorted(Path(folder).iterdir())]
    parts = [part for part in parts if part.suite.name] or parts
    whole = parts[0]
    for part in parts[1:]:
        absorb(whole.suite, part.suite)
        whole.errors.messages.extend(part.errors.messages)
    sort(whole.suite, {name: place for place, name in enumerate(order)})
    whole.configure(status_rc=False, stat_config=settings.statistics_config)
    if settings.output:
        options = {"legacy_output": True} if getattr(settings, "legacy_output", False) else {}
        whole.save(os.fspath(settings.output), **options)
    return whole


def read_part(folder: Path) -> Any:
    try:
        return ExecutionResult(str(next(folder.glob("output*"))))
    except (DataError, StopIteration):
        return read_journal(folder / JOURNAL)


def read_journal(path: Path) -> Any:
    lines = path.read_text(encoding="utf-8").split("\n")[:-1] if path.exists() else []
    last_words = {entry[0]: entry[1:] for entry in map(json.loads, lines)}
    result = Result()
    for (root, *below), name, status, message in last_words.values():
        suite = result.suite
        suite.name, suite.source = root[0], root[1] or None
        for child in below:
            if not suite.suites or identity(suite.suites[-1]) != tuple(child):
                suite.suites.append(TestSuite(name=child[0], source=child[1] or None))
            suite = suite.suites[-1]
        suite.tests.create(name=name, status=status, message=message)
    return result


def identity(suite: Any) -> Tuple[str, str]:
    return suite.name, str(suite.source or "")


def absorb(whole: Any, later: Any) -> None:
    """Adds a later start's results for the same suite. They replace those of the same tests."""
    children = {identity(child): child for child in whole.suites}
    for child in list(later.suites):
        if identity(child) in children:
            absorb(children[identity(child)], child)
        else:
            whole.suites.append(child)
    names = {test.name for test in later.tests}
    whole.tests = [*(test for test in whole.tests if test.name not in names), *later.tests]
    whole.metadata.update(later.metadata)
    whole.message = later.message
    for fixture in ("setup", "teardown"):
        if getattr(later, fixture):
            setattr(whole, fixture, getattr(later, fixture))
    # With no times of its own, a suite takes as long as its tests and fixtures.
    whole.starttime = whole.endtime = None
    with contextlib.suppress(AttributeError):
        # Before Robot 7 it cannot be set, and follows from the other two.
        whole.elapsed_time = None


def sort(suite: Any, places: Dict[str, int]) -> None:
    """Puts suites and tests in the order of a single run. Those that were not listed come last."""

    def place(item: Any) -> int:
        return places.get(full_name(item), len(places))

    suite.tests = sorted(suite.tests, key=place)
    suite.suites = sorted(suite.suites, key=place)
    for child in suite.suites:
        sort(child, places)
