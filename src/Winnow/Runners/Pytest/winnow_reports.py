"""What pytest writes about a session, of which a run may have several."""

from __future__ import annotations

import os
from typing import Any
from xml.etree import ElementTree

import pytest

# The options of plugins that write one file for a session, by the names under which pytest keeps them.
UNMERGED_REPORTS = {
    "htmlpath": "--html",
    "json_report": "--json-report",
    "json_path": "--json",
    "report_log": "--report-log",
    "resultlog": "--result-log",
    "csv_path": "--csv",
    "ctrf": "--ctrf",
    "md_report_output": "--md-report-output",
    "nunit_xmlpath": "--nunit-xml",
    "cucumber_json_path": "--cucumberjson",
    "benchmark_json": "--benchmark-json",
    "store_durations": "--store-durations",
    "clean_alluredir": "--clean-alluredir",
    "log_file": "--log-file",
}


def text_of(reporter: Any) -> str:
    return ElementTree.tostring(reporter.to_xml(), encoding="unicode")


class Reports:
    """Hands winnow each test's part of the JUnit file, from which it can write one for the whole run."""

    def __init__(self) -> None:
        self.junit: Any = None
        self.junit_path = ""
        self.cases_sent = 0
        self.properties_sent = 0

    def attach(self, config: pytest.Config) -> None:
        plugins = config.pluginmanager.get_plugins()
        self.junit = next((plugin for plugin in plugins if type(plugin).__name__ == "LogXML"), None)
        if self.junit is not None:
            self.cases_sent = len(self.junit.node_reporters_ordered)
            # A process that only lists must not replace the report with an empty one.
            self.junit_path = self.junit.logfile
            self.junit.logfile = os.devnull

    def allow_junit(self) -> None:
        if self.junit is not None:
            self.junit.logfile = self.junit_path

    def describe_junit(self) -> dict[str, str] | None:
        if self.junit is None:
            return None
        return {"file": self.junit_path, "suite": self.junit.suite_name, "prefix": self.junit.prefix or ""}

    @staticmethod
    def unmerged(config: pytest.Config) -> list[str]:
        return [flag for name, flag in UNMERGED_REPORTS.items() if getattr(config.option, name, None)]

    def cases_of_file(self, file: str) -> list[str]:
        reporters = self.junit.node_reporters_ordered if self.junit else []
        return [text_of(reporter) for reporter in reporters if getattr(reporter, "id", None) == file]

    def new_cases(self) -> list[str]:
        if self.junit is None:
            return []
        reporters = self.junit.node_reporters_ordered[self.cases_sent :]
        self.cases_sent += len(reporters)
        return [text_of(reporter) for reporter in reporters]

    def new_properties(self) -> list[tuple[str, str]]:
        properties = self.junit.global_properties[self.properties_sent :]
        self.properties_sent += len(properties)
        return properties

    @staticmethod
    def finish(config: pytest.Config, request: dict[str, Any]) -> None:
        """Only the last process writes the cache, from which `--last-failed` would give later ones other tests."""
        manager = config.pluginmanager
        if not request["last"]:
            for name in ("lfplugin", "nfplugin", "stepwiseplugin"):
                if manager.has_plugin(name):
                    manager.unregister(name=name)
            return

        cache = getattr(manager.get_plugin("lfplugin"), "lastfailed", {})
        for test in request["cleared"]:
            cache.pop(test, None)
        cache.update(dict.fromkeys(request["failed"], True))
