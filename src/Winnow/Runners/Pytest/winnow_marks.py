"""Reads the marks that tie a test to others."""

from __future__ import annotations

import sys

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

KNOWN_MARKS = {*ORDER_MARKS, *REFERENCES, "xdist_group"}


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


def places_span_files(config: pytest.Config) -> bool:
    # Without these plugins, a project may use the same words for marks of its own.
    has_plugin = "pytest_order" in sys.modules or "pytest_ordering" in sys.modules
    return has_plugin and getattr(config.option, "order_scope", None) not in ("module", "class")


def files_with_places(marks: list[tuple[pytest.Item, pytest.Mark]]) -> set[str]:
    return {file_of(item.nodeid) for item, mark in marks if has_place(mark)}


def referring_files(marks: list[tuple[pytest.Item, pytest.Mark]], items: list[pytest.Item]) -> list[set[str]]:
    """For each name in a mark that means a test of another file, the mark's file and that one."""
    references = {(file_of(item.nodeid), name) for item, mark in marks for name in references_of(mark)}
    if not references:
        return []

    files_by_name: dict[str, set[str]] = {}
    for item in items:
        for name in names_of(item):
            files_by_name.setdefault(name.replace("/", "::"), set()).add(file_of(item.nodeid))
    ties = []
    for file, name in references:
        files = files_by_name.get(name.replace("/", "::"))
        if files and file not in files:
            ties.append({file, *files})
    return ties


def xdist_groups(marks: list[tuple[pytest.Item, pytest.Mark]]) -> list[set[str]]:
    groups: dict[str, set[str]] = {}
    for item, mark in marks:
        if mark.name == "xdist_group":
            name = mark.args[0] if mark.args else mark.kwargs.get("name", "default")
            groups.setdefault(str(name), set()).add(file_of(item.nodeid))
    return list(groups.values())
