using Winnow.Bench.Checkouts;
using Winnow.Text;

namespace Winnow.Bench.Impact.Scoring;

/// <summary>pytest-testmon, under the pytest command that winnow is configured with.</summary>
internal sealed class Testmon
{
    private const string Recorded = "testmon-data";
    private const string SearchPath = "PYTHONPATH";

    // pytest's exit codes.
    private const int TestFailed = 1;
    private const int NoTests = 5;

    private readonly Project _project;

    /// <summary>The command line, from the settings of variables on.</summary>
    private readonly string[] _pytest;

    /// <param name="project">Where it runs.</param>
    /// <param name="pytest">The runner's table in the configuration.</param>
    /// <param name="folder">A checkout of testmon.</param>
    public Testmon(Project project, TomlSection pytest, string folder)
    {
        TomlSection variables = pytest.Table("env");
        string?[] searched = [variables.String(SearchPath) ?? Environment.GetEnvironmentVariable(SearchPath), folder];
        _project = project;
        _pytest =
        [
            .. variables.Keys.Select(name => $"{name}={variables.String(name)}"),
            $"{SearchPath}={string.Join(Path.PathSeparator, searched.OfType<string>())}",
            .. pytest.Strings("command") ?? ["pytest"],
            .. pytest.Strings("args") ?? [],
        ];
    }

    /// <summary>Runs the suite without testmon, and gives the seconds.</summary>
    public double RunBare() => Restored(Start(["env", .. _pytest]));

    /// <summary>Runs the suite and records it from nothing, and gives the seconds.</summary>
    public double Record() => Restored(StartWithData(_project.EmptyFolder(Recorded), "--testmon-noselect"));

    /// <summary>The tests that it would run now.</summary>
    public HashSet<string> Select()
    {
        string data = _project.CopyOfFolder(Recorded, "testmon-copy");
        string[] options = ["--testmon-forceselect", "--testmon-nocollect", "--collect-only", "--verbosity=-1"];
        return [.. WorkTree.Lines(StartWithData(data, options).Output).Where(_project.Durations.ContainsKey)];
    }

    private double Restored(FinishedRun run)
    {
        _project.Tree.Restore();
        return run.Seconds;
    }

    private FinishedRun StartWithData(string folder, params string[] options)
    {
        string data = $"TESTMON_DATAFILE={Path.Join(folder, "testmondata")}";
        return Start(["env", data, .. _pytest, "-p", "testmon.pytest_testmon", .. options]);
    }

    private FinishedRun Start(string[] command)
    {
        FinishedRun run = _project.Shell.Exec("pytest", command);
        bool didRun = run.ExitCode is 0 or NoTests || (run.ExitCode == TestFailed && run.Output.Contains(" failed"));
        return didRun ? run : throw new CannotCompareException($"pytest exited with {run.ExitCode}: {run.LastWords}");
    }
}
