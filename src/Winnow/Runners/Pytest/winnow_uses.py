"""Sees what running code uses: the project's functions, files and folders, and child processes.

Tests may have replaced anything in `os`, so what runs in their midst calls only what was bound on import.
"""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable
from os import O_RDWR, O_TRUNC, O_WRONLY, fsdecode, getcwd
from os.path import isabs, join, normpath
from threading import get_ident
from types import CodeType
from typing import Any

import winnow_calls

CHILD_PROCESS = "starts a child process, which the map cannot see into"
OWN_PROFILER = "sets a profiler, which hides its calls from the map"
UNKNOWN_FILE = "opens a file whose path could not be made out"

# The line of a use that is not of a function.
WHOLE_FILE = 0
FOLDER = -1
LOADED = -2

# Installed code, and what tools keep among the project's files.
NOT_THE_PROJECT = re.compile(
    r"(^|[\\/])((site|dist)-packages|__pycache__|\.(pytest_cache|hypothesis|git|winnow|coverage(\..*)?))($|[\\/])"
)
PROCESS_EVENTS = "subprocess.Popen os.system os.exec os.posix_spawn os.spawn os.fork os.forkpty _winapi.CreateProcess"
IMPORT_MACHINERY = "<frozen importlib._bootstrap>"
IS_FUNCTION = 1

# The number of a function that is not the project's.
NO_USE = -1


class Memo(dict):
    """Works out each value once. A lookup of one that it has runs no Python code."""

    def __init__(self, work_out: Callable[[int], int]) -> None:
        super().__init__()
        self.work_out = work_out

    def __missing__(self, key: int) -> int:
        value = self[key] = self.work_out(key)
        return value


class Scope:
    """What has been used while something ran: a test, a fixture, an import."""

    def __init__(self) -> None:
        self.uses: set[int] = set()
        self.written: set[str] = set()
        # The files and folders that were opened, each with the function that did so, or None for a library.
        self.readings: set[tuple[int, int | None]] = set()
        self.doubt: str | None = None


class Uses:
    """Gives each use a number, and puts it in the innermost open scope."""

    def __init__(self, top: str, on_import: Callable[[Scope, str | None], None]) -> None:
        self.tops = [join(folder, "") for folder in (top, os.path.realpath(top))]
        self.library = join(os.path.dirname(os.__file__), "")
        self.on_import = on_import
        self.thread = get_ident()
        self.is_forked = False
        self.imports_open = 0
        # The scope of the running test, and the modules that could not be imported.
        self.test: Scope | None = None
        self.missing: set[str] = set()
        self.scopes = [Scope()]
        self.numbers: dict[tuple[str, int], int] = {}
        # The uses that have been numbered, and that winnow has yet to hear of.
        self.fresh: list[tuple[str, int]] = []
        self.paths: dict[str, str | None] = {}
        self.functions = Memo(self.number_function)
        self.calls = winnow_calls.start()
        if self.calls is None:
            return

        # Nothing is known of how these were imported.
        for path in self.loaded_modules().values():
            self.use(path, WHOLE_FILE)
        self.watch_events()
        self.watch_imports()
        self.watch_multiprocessing()

    def in_project(self, file: str) -> str | None:
        """The path from the top of the project, or None for a file that is not the project's."""
        if file in self.paths:
            return self.paths[file]
        if not file.isprintable():
            return None
        if not isabs(file):
            return None if file.startswith("<") else self.in_project(join(getcwd(), file))
        full = normpath(file)
        within = [f"{full}{os.sep}"[len(top) : -1] or "." for top in self.tops if f"{full}{os.sep}".startswith(top)]
        is_own = within and not full.startswith(self.library) and not NOT_THE_PROJECT.search(within[0])
        self.paths[file] = within[0] if is_own else None
        return self.paths[file]

    def file_of(self, module: object) -> str | None:
        """Asking a lazy module for an attribute would load it."""
        try:
            file = object.__getattribute__(module, "__dict__").get("__file__")
        except AttributeError:
            return None
        return file if isinstance(file, str) else None

    def loaded_modules(self) -> dict[str, str | None]:
        """The modules outside the standard library, each with its path if it is the project's."""
        files = {name: self.file_of(module) for name, module in list(sys.modules.items())}
        return {
            name: self.in_project(file)
            for name, file in files.items()
            if file and ("-packages" in file or not file.startswith(self.library))
        }

    def number(self, path: str, line: int) -> int:
        number = self.numbers.get((path, line))
        if number is None:
            number = self.numbers[path, line] = len(self.numbers)
            self.fresh.append((path, line))
        return number

    def use(self, path: str | None, line: int) -> None:
        if path is not None:
            self.scopes[-1].uses.add(self.number(path, line))

    def open(self) -> None:
        self.take_calls()
        self.scopes.append(Scope())

    def close(self) -> Scope:
        self.take_calls()
        return self.scopes.pop()

    def take_calls(self) -> None:
        assert self.calls is not None
        if not self.calls.is_intact():
            self.scopes[-1].doubt = OWN_PROFILER
        uses = self.scopes[-1].uses
        uses.update(map(self.functions.__getitem__, self.calls.take()))
        uses.discard(NO_USE)

    def number_function(self, address: int) -> int:
        assert self.calls is not None
        code = self.calls.codes[address]
        is_function = code.co_flags & IS_FUNCTION and code.co_filename.endswith(".py")
        path = self.in_project(code.co_filename) if is_function else None
        return NO_USE if path is None else self.number(path, code.co_firstlineno)

    def watch_events(self) -> None:
        handlers: dict[str, Callable[..., None]] = {
            **dict.fromkeys(PROCESS_EVENTS.split(), self.start_process),
            **dict.fromkeys(("os.listdir", "os.scandir"), self.list_folder),
            **dict.fromkeys(("open", "sqlite3.connect", "ctypes.dlopen"), self.read_file),
            **dict.fromkeys(("exec", "function.__new__", "object.__setattr__"), self.load_code),
        }

        def hear(event: str, arguments: tuple[Any, ...]) -> None:
            if event in handlers:
                try:
                    handlers[event](*arguments)
                except Exception:
                    # The test may have mocked what a path is made with. The call itself must go on.
                    self.scopes[-1].doubt = UNKNOWN_FILE

        sys.addaudithook(hear)

    def start_process(self, *_arguments: object) -> None:
        self.scopes[-1].doubt = CHILD_PROCESS

    def load_code(self, *arguments: object) -> None:
        code = arguments[-1]
        if type(code) is CodeType and code.co_filename.endswith(".py") and self.calls is not None:
            path = self.in_project(code.co_filename)
            if path is not None:
                self.number(path, LOADED)
                self.calls.watch(code)
                # It is run as a script.
                if self.test is not None and not self.imports_open and code.co_name == "<module>":
                    self.use(path, WHOLE_FILE)

    def list_folder(self, folder: Any) -> None:
        path = None if isinstance(folder, int) else self.in_project(fsdecode(folder or "."))
        if path is not None and self.is_asked_by_project():
            self.read(path, FOLDER)

    def read_file(self, file: Any, _mode: object = None, flags: int = 0) -> None:
        path = None if file is None or isinstance(file, int) else self.in_project(fsdecode(file))
        if path is None or path in self.scopes[-1].written:
            return
        if flags & O_TRUNC:
            self.scopes[-1].written.add(path)
            return
        is_read = flags & O_RDWR or not flags & O_WRONLY
        # Outside any test, plugins read files of their own.
        may_be_tools = path.endswith(".py") or len(self.scopes) == 1
        if is_read and (not may_be_tools or self.is_asked_by_project()):
            self.read(path, WHOLE_FILE)

    def read(self, path: str, line: int) -> None:
        """Notes who reads it too, since that code may keep it for later tests."""
        self.use(path, line)
        frame: Any = sys._getframe()
        while frame is not None and self.is_go_between(frame.f_code.co_filename):
            frame = frame.f_back
        if frame is None or f"_pytest{os.sep}" in frame.f_code.co_filename or path.endswith(".py"):
            return
        reader = self.in_project(frame.f_code.co_filename)
        function = None if reader is None else self.number(reader, frame.f_code.co_firstlineno)
        self.scopes[-1].readings.add((self.number(path, line), function))

    def is_go_between(self, file: str) -> bool:
        is_standard = file.startswith(self.library) and "-packages" not in file
        return is_standard or file == __file__ or not file.endswith(".py")

    def is_asked_by_project(self) -> bool:
        """Python and pytest list folders and read modules only to find code, of which the map knows more."""
        frame: Any = sys._getframe()
        while frame is not None:
            file = frame.f_code.co_filename
            if file.startswith("<frozen importlib") or f"_pytest{os.sep}" in file or file.endswith("linecache.py"):
                return file.endswith("linecache.py") and frame.f_back.f_code.co_filename.endswith("inspect.py")
            if file.endswith(".py") and self.in_project(file):
                return True
            frame = frame.f_back
        return False

    def watch_imports(self) -> None:
        """A module is imported once for all tests. Python has no public way to hear when that ends."""
        machinery: Any = sys.modules["_frozen_importlib"]
        find_and_load = machinery._find_and_load_unlocked

        def import_in_scope(name: str, *arguments: Any) -> Any:
            if self.is_forked or get_ident() != self.thread:
                return find_and_load(name, *arguments)
            self.open()
            self.imports_open += 1
            try:
                return find_and_load(name, *arguments)
            finally:
                self.imports_open -= 1
                self.end_import(name)

        # Warnings and tracebacks pass over the frames of that file.
        import_in_scope.__code__ = import_in_scope.__code__.replace(co_filename=IMPORT_MACHINERY)
        machinery._find_and_load_unlocked = import_in_scope

    def end_import(self, name: str) -> None:
        if name not in sys.modules:
            self.missing.add(name)
        file = self.file_of(sys.modules.get(name))
        path = self.in_project(file) if file else None
        self.on_import(self.close(), path)
        # Any edit may break the import, which collecting the tests does not show.
        if path is not None and self.test is not None:
            self.test.uses.add(self.number(path, WHOLE_FILE))

    def watch_multiprocessing(self) -> None:
        """It starts processes with no audit event."""
        if os.name != "posix":
            return
        os.register_at_fork(after_in_child=lambda: setattr(self, "is_forked", True))
        module: Any = __import__("_posixsubprocess")
        fork_exec = module.fork_exec

        def fork_exec_in_scope(*arguments: Any) -> Any:
            self.start_process()
            return fork_exec(*arguments)

        module.fork_exec = fork_exec_in_scope
