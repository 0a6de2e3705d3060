"""Gives a process the name and the folder that xdist would, by which tests keep apart from each other."""

from __future__ import annotations

import os
import shutil
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import pytest


class Identity:
    """`config.workerinput` is there only while tests are collected and run.

    A plugin that sees it as the session starts or ends leaves its work to xdist's controller, and there is none.
    """

    def __init__(self, settings: dict[str, Any]) -> None:
        self.settings = settings
        self.name = f"gw{settings['number']}"
        # Whether the project always runs under xdist, so that its tests may count on a name.
        self.expected = False
        self.folder: Path | None = None

    @property
    def wanted(self) -> bool:
        return self.expected or self.settings["count"] > 1

    def set_variables(self) -> None:
        if self.wanted:
            os.environ["PYTEST_XDIST_WORKER"] = self.name
            os.environ["PYTEST_XDIST_WORKER_COUNT"] = str(self.settings["count"])
            os.environ["PYTEST_XDIST_TESTRUNUID"] = self.settings["run"]

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection(self, session: pytest.Session) -> None:
        if not self.wanted:
            return
        config: Any = session.config
        workerinput = {
            "workerid": self.name,
            "workercount": self.settings["count"],
            "testrunuid": self.settings["run"],
            "mainargv": list(config.invocation_params.args),
        }
        self.let_conftest_fill(config, workerinput)
        config.workerinput = workerinput
        config.workeroutput = {}
        self.move_temporary_folder(config)

    def withdraw(self, config: Any) -> None:
        if self.wanted:
            vars(config).pop("workerinput", None)

    def let_conftest_fill(self, config: Any, workerinput: dict[str, Any]) -> None:
        """Fixtures that see `workerinput` expect in it what the project's hook puts there."""
        caller = getattr(config.hook, "pytest_configure_node", None)
        if caller is None:
            return
        node = SimpleNamespace(config=config, workerinput=workerinput, gateway=SimpleNamespace(id=self.name))
        for hook in reversed(caller.get_hookimpls()):
            # pytest-cov's own is for its controller only.
            if hook.plugin_name != "_cov":
                try:
                    hook.function(*(node for _ in hook.argnames))
                except AttributeError:
                    # It needs more of a real node, and so of a controller.
                    continue

    def move_temporary_folder(self, config: Any) -> None:
        """Its parent is shared by the run's processes and by no others, as fixtures written for xdist expect."""
        factory = getattr(config, "_tmp_path_factory", None)
        if factory is None:
            return
        given = factory._given_basetemp
        if given and self.settings["clearsFolder"]:
            shutil.rmtree(given, ignore_errors=True)
        self.folder = Path(given or self.settings["folder"])
        factory._given_basetemp = self.folder / f"popen-{self.name}"
        self.make_folder()

    def make_folder(self) -> None:
        """Is called again before tests run, since the first process may have cleared it meanwhile."""
        if self.folder is not None:
            self.folder.mkdir(parents=True, exist_ok=True)
