using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Pytest.Init;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Pytest;

/// <summary>The <c>[pytest]</c> table.</summary>
internal static class PytestSettings
{
    /// <summary>A Python program that exits 0 if pytest is installed.</summary>
    private const string PytestCheck = "import importlib.util as u, sys; sys.exit(not u.find_spec('pytest'))";

    private const string CaptureWarning =
        "with -s, pytest does not capture what tests print, so winnow cannot show it; use winnow's --verbose instead";

    private static readonly string[] CaptureOff = ["-s", "--capture=no"];

    /// <summary>In order of preference: those of the project's own environment come first.</summary>
    private static readonly string[] Pythons =
    [
        ".venv/bin/python",
        "venv/bin/python",
        ".venv/Scripts/python",
        "venv/Scripts/python",
        "python3",
        "python",
    ];

    public static RunnerKind Kind { get; } =
        new("pytest", Detect, root => PytestProposal.For(root, FindPytest(root)), Configure)
        {
            Manifests = ["pytest.ini", "pyproject.toml", "setup.py", "conftest.py"],
        };

    private static bool Detect(string root) =>
        ProjectFiles.Find(root, "pytest.ini", "conftest.py", "test_*.py", "*_test.py", "tests.py", "runtests.py").Any();

    private static Func<IRunner> Configure(TomlSection table, string root, string[] typed)
    {
        table.Only("command", "args", "env");
        ToolSettings.RefuseIdle(typed, "--co", "--collect-only", "--fixtures", "--markers", "--pdb", "--trace");
        Place source = table.Of("command");
        string[]? command = table.Strings("command");
        string[] arguments = table.Arguments(typed);
        TomlSection env = table.Table("env");
        Dictionary<string, string> variables = env.Keys.ToDictionary(name => name, name => env.String(name)!);
        if (command is not null && !ToolSettings.NamesProgram(command))
        {
            throw source.Error("the command is empty", """write command = ["python", "-m", "pytest"]""");
        }

        // The search starts processes, so it waits until the runner is wanted.
        return () =>
        {
            var pytest = new Launch(command ?? FindPytest(root), root) { Source = source, Environment = variables };
            return new PytestRunner(pytest.With(["-p", WorkerStarter.PluginModule, .. arguments]))
            {
                Warning = typed.Intersect(CaptureOff).Any() ? CaptureWarning : null,
            };
        };
    }

    /// <summary>The project's own environment if it has one, else the Python that can import pytest.</summary>
    private static string[] FindPytest(string root)
    {
        foreach (string python in Pythons)
        {
            if (Launch.Which(python, root) is not null && HasPytest(python, root))
            {
                return [python, "-m", "pytest"];
            }
        }

        string usualPython = OperatingSystem.IsWindows() ? "python" : "python3";
        return Launch.Which("pytest", root) is null ? [usualPython, "-m", "pytest"] : ["pytest"];
    }

    private static bool HasPytest(string python, string root)
    {
        var check = new Launch([python, "-c", PytestCheck], root);
        try
        {
            ChildProcess.ReadAsync(check, python, CancellationToken.None).GetAwaiter().GetResult();
            return true;
        }
        catch (RunnerException)
        {
            return false;
        }
    }
}
