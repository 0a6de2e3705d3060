"""Lets the run's last process report the coverage of them all, under pytest-cov or `coverage run`.

The first process keeps its data where pytest would. winnow gives each of the others a file of its own, since
coverage.py erases and combines whatever lies next to its data file.
"""

from __future__ import annotations

import os
import shutil
import sys
from collections.abc import Generator
from typing import Any

import pytest

DATA_FILE_VARIABLE = "COVERAGE_FILE"


def current_measurement() -> Any:
    coverage = getattr(sys.modules.get("coverage"), "Coverage", None)
    return coverage.current() if hasattr(coverage, "current") else None


def hide_own_files(measurement: Any) -> None:
    """Keeps this plugin out of a measurement that names no source. coverage.py has no public way once it runs."""
    folder = os.path.dirname(__file__)
    files = [os.path.join(folder, name) for name in os.listdir(folder) if name.endswith(".py")]
    try:
        collector = measurement._collector
        for file in files:
            disposition = measurement._should_trace(file, None)
            collector.data.pop(disposition.source_filename, None)
            disposition.trace = False
            collector.should_trace_cache[file] = disposition
    except (AttributeError, TypeError):
        pass


class Coverage:
    def __init__(self, settings: dict[str, Any]) -> None:
        self.settings = settings
        # pytest-cov's plugin, if it measures.
        self.plugin: Any = None
        # What `coverage run` has started.
        self.outer = current_measurement()
        self.data_file = ""
        if self.outer is not None:
            hide_own_files(self.outer)
            self.data_file = os.path.abspath(self.outer.config.data_file)

    @pytest.hookimpl(hookwrapper=True)
    def pytest_load_initial_conftests(self, early_config: pytest.Config) -> Generator[None, None, None]:
        options = early_config.known_args_namespace
        measured = getattr(options, "cov_source", None) and not getattr(options, "no_cov", False)
        if not measured and self.outer is None:
            self.restore_variable()
        yield
        self.find_plugin(early_config)

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self, session: pytest.Session) -> None:
        self.find_plugin(session.config)

    def find_plugin(self, config: pytest.Config) -> None:
        plugin = config.pluginmanager.get_plugin("_cov")
        if self.plugin is None and getattr(plugin, "cov_controller", None) is not None:
            self.plugin = plugin
            hide_own_files(plugin.cov_controller.cov)
            self.data_file = os.path.abspath(plugin.cov_controller.cov.config.data_file)

    def restore_variable(self) -> None:
        usual = self.settings["usualCoverageFile"]
        if usual is None:
            os.environ.pop(DATA_FILE_VARIABLE, None)
        else:
            os.environ[DATA_FILE_VARIABLE] = usual

    def describe(self) -> dict[str, object] | None:
        if self.plugin is not None:
            options = self.plugin.options
            return {"file": self.data_file, "appends": options.cov_append, "threshold": bool(options.cov_fail_under)}
        if self.outer is not None:
            return {"file": self.data_file, "appends": True, "inParts": bool(self.outer.config.parallel)}
        return None

    def finish(self, request: dict[str, Any]) -> None:
        if self.plugin is not None:
            self.finish_plugin(request)
        elif self.outer is not None:
            for file in request["coverageFiles"]:
                data = sys.modules["coverage"].CoverageData(file)
                data.read()
                self.outer.get_data().update(data)

    def finish_plugin(self, request: dict[str, Any]) -> None:
        if not request["complete"]:
            self.plugin.options.cov_fail_under = 0
        if not request["last"]:
            self.plugin._should_report = lambda: False
        for number, file in enumerate(request["coverageFiles"]):
            shutil.copyfile(file, f"{self.data_file}.winnow-{number}")
