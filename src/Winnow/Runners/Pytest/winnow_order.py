"""Finds the orders that plugins and conftest.py set, and the files that they tie together."""

from __future__ import annotations

import sys
from collections.abc import Callable, Generator
from typing import Any

import pytest
from winnow_listing import file_of
from winnow_marks import KNOWN_MARKS, files_with_places, places_span_files, referring_files, xdist_groups

# What a hook calls if it sorts the tests, even where that happens to move none.
SORTING_NAMES = {"sort", "sorted", "reverse", "reversed", "shuffle"}

RANDOM_ORDER_DEFAULT = "default:"


def is_wrapper(hook: Any) -> bool:
    return bool(hook.hookwrapper or getattr(hook, "wrapper", False))


def is_projects_own(hook: Any, config: pytest.Config) -> bool:
    code = getattr(hook.function, "__code__", None)
    path = getattr(code, "co_filename", "")
    if "site-packages" in path or "dist-packages" in path:
        return False
    return path.endswith("conftest.py") or path.startswith(str(config.rootpath))


def mingled_files(before: list[pytest.Item], after: list[pytest.Item]) -> list[set[str]]:
    """The files of each shortest stretch of tests that has been rearranged within itself."""
    kept = {id(item) for item in after}
    places = {id(item): place for place, item in enumerate(item for item in before if id(item) in kept)}
    stretches = []
    files: set[str] = set()
    furthest = 0
    for place, item in enumerate(item for item in after if id(item) in places):
        furthest = max(furthest, places[id(item)])
        if furthest > place or files:
            files.add(file_of(item.nodeid))
        if furthest == place and files:
            stretches.append(files)
            files = set()
    return stretches


def flushes_django_database(item: pytest.Item) -> bool:
    django_test = sys.modules.get("django.test")
    owner = getattr(item, "cls", None)
    if django_test and owner and issubclass(owner, django_test.TransactionTestCase):
        return not issubclass(owner, django_test.TestCase)
    if {"transactional_db", "live_server", "django_db_reset_sequences"}.intersection(getattr(item, "fixturenames", ())):
        return True
    mark = item.get_closest_marker("django_db")
    return bool(mark and (any(mark.args[:2]) or mark.kwargs.get("transaction") or mark.kwargs.get("reset_sequences")))


class Order:
    def __init__(self, seed: int) -> None:
        self.seed = seed
        # Whether the project runs xdist, under which no file can rely on another.
        self.distributed = False
        self.collected: list[pytest.Item] = []
        self.project_sorts = False
        self.marks_order = False
        # Sets of files that belong in one unit.
        self.ties: list[set[str]] = []

    @pytest.hookimpl(hookwrapper=True)
    def pytest_cmdline_main(self, config: pytest.Config) -> Generator[None, None, None]:
        options = config.option
        if getattr(options, "randomly_seed", None) == "default":
            options.randomly_seed = self.seed
        # Without the prefix, the seed would switch the plugin on.
        if str(getattr(options, "random_order_seed", "")).startswith(RANDOM_ORDER_DEFAULT):
            options.random_order_seed = f"{RANDOM_ORDER_DEFAULT}{self.seed}"
        yield

    @staticmethod
    def describe_shuffle(config: pytest.Config) -> str | None:
        """The option that repeats a random order."""
        options = config.option
        if hasattr(options, "randomly_seed"):
            return f"--randomly-seed={options.randomly_seed}"
        if getattr(options, "random_order_enabled", False):
            return f"--random-order-seed={options.random_order_seed}".replace(RANDOM_ORDER_DEFAULT, "")
        return None

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        self.collected.append(item)

    def pytest_plugin_registered(self, plugin: object, manager: pytest.PytestPluginManager) -> None:
        config = manager.get_plugin("pytestconfig")
        for hook in manager.hook.pytest_collection_modifyitems.get_hookimpls():
            if hook.plugin is plugin and "items" in hook.argnames and is_projects_own(hook, config):
                self.project_sorts |= not SORTING_NAMES.isdisjoint(hook.function.__code__.co_names)
                watch = self.watch_wrapper if is_wrapper(hook) else self.watch
                hook.function = watch(hook.function, hook.argnames.index("items"))

    def watch(self, function: Callable[..., Any], position: int) -> Callable[..., Any]:
        """Nothing says why a project's own hook moves files past each other, so they may rely on it."""

        def watched(*arguments: Any) -> Any:
            before = list(arguments[position])
            result = function(*arguments)
            self.note_move(before, arguments[position])
            return result

        return watched

    def watch_wrapper(self, function: Callable[..., Any], position: int) -> Callable[..., Any]:
        def watched(*arguments: Any) -> Generator[None, Any, Any]:
            before = list(arguments[position])
            result = yield from function(*arguments)
            self.note_move(before, arguments[position])
            return result

        return watched

    def note_move(self, before: list[pytest.Item], after: list[pytest.Item]) -> None:
        if not self.distributed:
            self.ties.extend(mingled_files(before, after))

    def take(self, session: pytest.Session) -> None:
        """Reads the marks of the collected tests."""
        marks = [(item, mark) for item in session.items for mark in item.iter_markers() if mark.name in KNOWN_MARKS]
        placed = files_with_places(marks) if places_span_files(session.config) else set()
        referring = referring_files(marks, session.items)
        self.marks_order = bool(placed or referring)
        self.ties.extend([placed, *referring, *xdist_groups(marks)])

    def is_imposed(self, items: list[pytest.Item]) -> bool:
        """Whether a process must run its tests in the listed order, whichever of them it gets."""
        if self.project_sorts or self.marks_order:
            return True
        if any(len(files) > 1 for files in mingled_files(self.collected, items)):
            return True
        return "pytest_django" in sys.modules and any(flushes_django_database(item) for item in items)

    def units(self) -> dict[str, str]:
        """The unit of each file that shares one, named after the first of its files by the alphabet."""
        members: dict[str, set[str]] = {}
        for files in self.ties:
            joined = files.union(*(members.get(file, ()) for file in files))
            members.update(dict.fromkeys(joined, joined))
        return {file: min(files) for file, files in members.items()}
