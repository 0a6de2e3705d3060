using Winnow.Results;
using Winnow.Text;

namespace Winnow.Tests.Runners;

public sealed class VsTestTests() : DotnetTests("vstest")
{
    [Fact]
    public void The_users_own_filter_applies()
    {
        Box.Write(
            "my.runsettings",
            "<RunSettings><RunConfiguration><TestCaseFilter>FullyQualifiedName~Nested</TestCaseFilter></RunConfiguration></RunSettings>"
        );
        Configure("Samples.slnx", "settings = 'my.runsettings'");
        Assert.Equal(3, Box.Winnow("run", "--json").Expect(0).Tests().Length);
        Assert.Equal(["Nested", "Nested", "Nested"], Ran());
    }

    private protected override void RunBare(string framework) =>
        Box.Program("dotnet", "vstest", Assembly(framework), "--logger:trx", "--ResultsDirectory:reports").Expect(0);
}

public sealed class TestingPlatformTests() : DotnetTests("platform")
{
    private protected override void RunBare(string framework) =>
        (
            framework == "Xunit"
                ? Box.Program("dotnet", Assembly(framework), "-result-trx", "reports/xunit.trx")
                : Box.Program("dotnet", Assembly(framework), "--report-trx", "--results-directory", Box["reports"])
        ).Expect(0);
}

/// <summary>Real xUnit, NUnit and MSTest projects. They are built in place, so that only the first test pays for it.</summary>
public abstract class DotnetTests(string platform) : IDisposable
{
    private static readonly System.Collections.Concurrent.ConcurrentDictionary<string, bool> Restored = [];

    private readonly string _fixtures = Path.Join(Sandbox.Repository, "tests", "fixtures", "dotnet", platform);

    private protected Sandbox Box { get; } = new();

    public void Dispose()
    {
        Box.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void Exactly_the_selected_tests_of_a_solution_run_under_the_ids_that_reports_use()
    {
        Configure("Samples.slnx");
        string[] all = Box.Winnow("plan", "--json").Expect(0).Tests();
        Directory.CreateDirectory(Box["reports"]);
        Array.ForEach(["Xunit", "NUnit", "MSTest"], RunBare);
        IEnumerable<string> reported = ReportFinder
            .ReadAll([Box["reports"]], Assert.Fail)
            .SelectMany(report => report.Attempts)
            .Select(attempt => attempt.Test.Text);
        Assert.Equal(all.Order(), reported.Except(["Sample.N.Cases.Dangerous", "Sample.X.Cases.Dangerous"]).Order());
        string[] everything = Ran();

        string[] wanted =
        [
            ".add",
            ".Named",
            ".a nice",
            ".Größe",
            "X.Cases.Rows",
            "M.Cases.Rows",
            "un)bal",
            "&=!~",
            "(1.5d)",
            ".Nested",
        ];
        Box.Remember("1", all.Select(test => (test, "passed", wanted.Any(test.Contains) ? 0.001 : 1e5)));
        Box.Winnow("run", "--budget", "1h", "--agents", "2").Expect(0);
        string[] inEach = ["add", "Named", "Größe", "Nested", "Rows:un)bal", "Rows:q\"\\ &=!~|"];
        string[] selected = Ran();
        Assert.Equal(
            inEach.SelectMany(name => new[] { name, name, name }).Concat(["Rows:a,b", "Rows:a,b", "Fits:1"]).Order(),
            selected.Order()
        );

        Assert.Equal(3, Box.Winnow("run", "--rest", "--json").Expect(0).Tests("skipped").Length);
        Assert.Equal(everything.Order(), selected.Concat(Ran()).Order());
    }

    [Fact]
    public void One_failing_row_fails_its_test_which_then_runs_first()
    {
        Configure("XunitSample/XunitSample.csproj");
        Box.Variables["PROBE_FAIL"] = "Rows:un)bal";
        Finished run = Box.Winnow("run", "--json", "--retries", "1").Expect(1);
        Assert.Equal(["Sample.X.Cases.Rows"], run.Tests("failed"));
        Assert.Contains("asked to fail", run.Error);
        Assert.Equal(2, Ran().Count(name => name == "Rows:un)bal"));

        // On a busy machine the measured start-up could outweigh a batch of its own.
        Box.Remember(
            "slow",
            run.Tests().Select(test => (test, run.Tests("failed").Contains(test) ? "failed" : "passed", 100.0))
        );
        Assert.NotEmpty(Box.Winnow("run", "--fail-fast", "--json").Expect(1).Tests("stopped"));
        Assert.All(Ran(), name => Assert.StartsWith("Rows:", name));
    }

    [Fact]
    public void A_crashed_host_is_incomplete_even_with_retries()
    {
        Configure("NUnitSample/NUnitSample.csproj");
        Box.Variables["PROBE_CRASH"] = "Größe";
        Assert.Contains(
            "Sample.N.Cases.Größe",
            Box.Winnow("run", "--json", "--retries", "1").Expect(3).Tests("missing")
        );
        Assert.DoesNotContain("Dangerous", Ran());
    }

    [Fact]
    public void A_timeout_fails_the_one_test_that_hangs_even_in_a_row_made_at_run_time()
    {
        Configure("XunitSample/XunitSample.csproj");
        Box.Variables["PROBE_HANG"] = "Late:2";
        Finished run = Box.Winnow("run", "--json", "--timeout", "3s").Expect(1);
        Assert.Equal(["Sample.X.Cases.Late"], run.Tests("failed"));
        Assert.Equal(8, run.Tests("passed").Length);
    }

    [Fact]
    public void A_flaky_test_does_not_hide_a_failed_clean_up()
    {
        Configure("XunitSample/XunitSample.csproj");
        (Box.Variables["PROBE_FLAKE"], Box.Variables["PROBE_TEARDOWN"]) = ("Nested", "1");
        Finished run = Box.Winnow("run", "--json", "--retries", "1");
        Assert.Equal(["Sample.X.Cases+Inner.Nested"], run.Tests("flaky"));
        Assert.Contains("the rig would not shut down", run.Error);
        Assert.NotEqual(0, run.Code);
    }

    private protected abstract void RunBare(string framework);

    private protected string Assembly(string framework) =>
        Path.Join(_fixtures, $"{framework}Sample", "bin", "Debug", "net10.0", $"{framework}Sample.dll");

    private protected void Configure(string project, string more = "")
    {
        // One restore serves the whole class, and one MSBuild process starts sooner than several.
        if (Restored.TryAdd(_fixtures, true))
        {
            Box.Program("dotnet", "restore", Path.Join(_fixtures, "Samples.slnx")).Expect(0);
        }

        Box.Write(
            "winnow.toml",
            $"runner = 'dotnet'\n[dotnet]\nproject = '{Path.Join(_fixtures, project)}'\nbuild-args = ['--no-restore', '-m:1']\n{more}\n"
        );
        Box.Variables["PROBE_DIR"] = Directory.CreateDirectory(Box["probe"]).FullName;
    }

    /// <summary>The test bodies that have run since the last call, in order.</summary>
    private protected string[] Ran()
    {
        string[] files = [.. Directory.GetFiles(Box["probe"]).Order()];
        string[] names = [.. files.Select(File.ReadAllText)];
        Array.ForEach(files, File.Delete);
        return names;
    }
}
