"""Finds the orders that plugins and conftest.py set, and the files that they tie together."""

from __future__ import annotations

import sys
from collections.abc import Callable, Generator, Iterable
from typing import Any

import pytest
from winnow_listing import file_of

ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth")

# The marks of pytest-order and pytest-ordering.
ORDER_MARKS = {"order", "run", "last", *ORDINALS, *(f"{ordinal}_to_last" for ordinal in ORDINALS)}

# The arguments in which those, pytest-dependency and pytest-depends name other tests.
REFERENCES = {
    "order": ("before", "after"),
    "run": ("before", "after"),
    "dependency": ("depends",),
    "depends": ("on",),
}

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


def has_place(mark: pytest.Mark) -> bool:
    """Whether it gives a place among all tests, and not just one next to another test."""
    if mark.name in ("order", "run"):
        return bool(mark.args) or "index" in mark.kwargs or "order" in mark.kwargs
    return mark.name in ORDER_MARKS


def references_of(mark: pytest.Mark) -> list[str]:
    names: list[object] = []
    for argument in REFERENCES.get(mark.name, ()):
        value = mark.kwargs.get(argument) or []
        names.extend(value if isinstance(value, (list, tuple, set)) else [value])
    return [name for name in names if isinstance(name, str)]


def names_of(item: pytest.Item) -> set[str]:
    """Every name by which a mark may refer to it: any stretch of its id, or a name that it was given."""
    names = set()
    for test in (item.nodeid, item.nodeid.partition("[")[0]):
        parts = test.replace("/", "::").split("::")
        for start in range(len(parts)):
            names.update("::".join(parts[start:end]) for end in range(start + 1, len(parts) + 1))
    given = (mark.kwargs.get("name") for mark in item.iter_markers() if mark.name in REFERENCES)
    return names.union(name for name in given if isinstance(name, str))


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

    def is_imposed(self, session: pytest.Session) -> bool:
        """Whether a process must run its tests in the listed order, whichever of them it gets."""
        items = session.items
        if self.project_sorts or any(len(files) > 1 for files in mingled_files(self.collected, items)):
            return True
        if any(len(files) > 1 for files in self.marked_ties(session)):
            return True
        if self.files_with_places(session):
            return True
        return "pytest_django" in sys.modules and any(flushes_django_database(item) for item in items)

    def units(self, session: pytest.Session) -> dict[str, str]:
        """The unit of each file that shares one, named after the first of its files by the alphabet."""
        members: dict[str, set[str]] = {}
        for files in [*self.ties, *self.marked_ties(session), *self.xdist_groups(session.items)]:
            joined = files.union(*(members.get(file, ()) for file in files))
            members.update(dict.fromkeys(joined, joined))
        return {file: min(files) for file, files in members.items()}

    def marked_ties(self, session: pytest.Session) -> Iterable[set[str]]:
        yield self.files_with_places(session)
        references = {
            (file_of(item.nodeid), name.replace("/", "::"))
            for item in session.items
            for mark in item.iter_markers()
            for name in references_of(mark)
        }
        if not references:
            return

        files_by_name: dict[str, set[str]] = {}
        for item in session.items:
            for name in names_of(item):
                files_by_name.setdefault(name.replace("/", "::"), set()).add(file_of(item.nodeid))
        for file, name in references:
            files = files_by_name.get(name, set())
            if file not in files:
                yield {file, *files}

    @staticmethod
    def files_with_places(session: pytest.Session) -> set[str]:
        if getattr(session.config.option, "order_scope", None) in ("module", "class"):
            return set()
        # A project may use these words for marks of its own.
        if not {"pytest_order", "pytest_ordering"}.intersection(sys.modules):
            return set()
        return {file_of(item.nodeid) for item in session.items if any(map(has_place, item.iter_markers()))}

    @staticmethod
    def xdist_groups(items: list[pytest.Item]) -> Iterable[set[str]]:
        groups: dict[str, set[str]] = {}
        for item in items:
            for mark in item.iter_markers("xdist_group"):
                name = mark.args[0] if mark.args else mark.kwargs.get("name", "default")
                groups.setdefault(str(name), set()).add(file_of(item.nodeid))
        return groups.values()
