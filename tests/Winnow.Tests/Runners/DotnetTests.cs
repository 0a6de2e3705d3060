using System.Collections.Concurrent;
using Winnow.Results;

namespace Winnow.Tests.Runners;

/// <summary>
/// Real xUnit, NUnit and MSTest projects. They are built in place, so that only the first test pays for it.
/// </summary>
/// <param name="platform">The folder of the projects, under tests/fixtures/dotnet.</param>
public abstract class DotnetTests(string platform) : IDisposable
{
    private protected const string Solution = "Samples.slnx";

    private protected const string MSTestProject = "MSTestSample/MSTestSample.csproj";

    private const string XunitProject = "XunitSample/XunitSample.csproj";
    private const string NUnitProject = "NUnitSample/NUnitSample.csproj";

    // Seconds in the history for a test that is to fit a budget of an hour, and for one that is not.
    private const double Quick = 0.001;
    private const double TooLong = 1e5;

    private static readonly string[] Frameworks = ["Xunit", "NUnit", "MSTest"];
    private static readonly ConcurrentDictionary<string, bool> Restored = [];

    private readonly string _fixtures = Path.Join(Sandbox.Repository, "tests", "fixtures", "dotnet", platform);

    private protected Sandbox Box { get; } = new();

    public void Dispose()
    {
        Box.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>One test, because the selection is held against the listing and against a run without winnow.</summary>
    [Fact]
    public void Exactly_the_selected_tests_of_a_solution_run_under_the_ids_that_reports_use()
    {
        Configure(Solution);
        string[] listed = Box.Winnow("plan", "--json").Expect(0).Tests();
        string[] explicitTests = ["Sample.N.Cases.Dangerous", "Sample.X.Cases.Dangerous"];
        string[] reported = IdsInReportsOfBareRuns();
        string[] ranBare = TakeRan();
        Assert.False(File.Exists(InFixtures("XunitSample/obj/Debug/net10.0/winnow.listing")), "code makes its rows");
        Assert.Equal(listed.Order(), reported.Except(explicitTests).Order());

        RememberAwkwardTestsAsQuick(listed);
        Box.Winnow("run", "--budget", "1h", "--agents", "2").Expect(0);
        string[] ranFirst = TakeRan();
        Assert.Equal(BodiesOfAwkwardTests().Order(), ranFirst.Order());

        Finished rest = Box.Winnow("run", "--rest", "--json").Expect(0);
        string[] ranLater = TakeRan();
        Assert.Equal(3, rest.Tests("skipped").Length);
        Assert.Equal(ranBare.Order(), ranFirst.Concat(ranLater).Order());
    }

    [Fact]
    public void Typed_arguments_choose_the_project_and_its_tests_and_rows_are_counted_with_their_output()
    {
        Configure(XunitProject);
        string[] typed = [InFixtures(MSTestProject), "--filter=FullyQualifiedName~Rows", "-e", "PROBE_PRINT=Rows:a,b"];

        Finished run = Box.Winnow(["run", "--json", "--verbose", "--", .. typed]).Expect(0);

        Assert.Equal(["Sample.M.Cases.Rows"], run.Tests());
        Assert.Equal(3, run.Json.GetProperty("rows").GetInt32());
        Assert.Equal(3, TakeRan().Length);
        Assert.Contains("asked to print", run.Error);
    }

    [Fact]
    public void A_fixed_listing_is_kept_and_selects_the_same_rows_and_a_damaged_one_is_replaced()
    {
        Configure(MSTestProject);
        string kept = InFixtures("MSTestSample/obj/Debug/net10.0/winnow.listing");
        string[] listed = Box.Winnow("plan", "--json").Expect(0).Tests();
        DateTime written = File.GetLastWriteTimeUtc(kept);
        Box.Remember("1", listed.Select(test => (test, "passed", test.EndsWith(".Rows") ? Quick : TooLong)));
        Box.Variables["PROBE_FAIL"] = "Rows:un)bal";

        Finished run = Box.Winnow("run", "--json", "--budget", "1h", "--", "--no-build").Expect(1);

        Assert.Equal(["Sample.M.Cases.Rows"], run.Tests("failed"));
        Assert.Equal(written, File.GetLastWriteTimeUtc(kept));

        byte[] bytes = File.ReadAllBytes(kept);
        "Xyzw"u8.CopyTo(bytes.AsSpan(bytes.AsSpan().LastIndexOf("Cases.Rows"u8)));
        File.WriteAllBytes(kept, bytes);
        Assert.Equal(listed.Order(), Box.Winnow("plan", "--json", "--", "--no-build").Expect(0).Tests().Order());
        Assert.NotEqual(bytes, File.ReadAllBytes(kept));
    }

    [Fact]
    public void One_failing_row_fails_its_test_whose_class_then_runs_first()
    {
        const string Test = "Sample.X.Cases.Rows";
        const string Row = "Rows:un)bal";
        Configure(XunitProject);
        Box.Variables["PROBE_FAIL"] = Row;

        Finished run = Box.Winnow("run", "--json", "--retries", "1").Expect(1);
        Assert.Equal([Test], run.Tests("failed"));
        Assert.Contains("asked to fail", run.Error);
        Assert.Equal(2, TakeRan().Count(name => name == Row));

        // On a busy machine the measured start-up could outweigh a batch of its own.
        Box.Remember("slow", run.Tests().Select(test => (test, test == Test ? "failed" : "passed", 100.0)));
        Finished next = Box.Winnow("run", "--fail-fast", "--json").Expect(1);
        Assert.Equal([Test], next.Tests("failed"));
        Assert.NotEqual("Nested", TakeRan()[0]);
    }

    [Theory]
    [InlineData(XunitProject)]
    [InlineData(NUnitProject)]
    public void A_first_budget_ends_within_a_class_and_every_test_that_began_ends(string project)
    {
        Configure(project);
        Box.Variables["PROBE_SLOW"] = Box["ended"];

        Finished run = Box.Winnow("run", "--budget", "0.5s", "--json").Expect(0);

        Assert.Equal(TakeRan().Order(), Box.Lines("ended").Order());
        Assert.NotEmpty(run.Tests("passed"));
        Assert.True(run.Tests("leftOut").Length > run.Tests("passed").Length);
    }

    [Fact]
    public void A_test_that_ends_the_host_fails_even_with_retries_and_the_others_run()
    {
        Configure(NUnitProject);
        Box.Variables["PROBE_CRASH"] = "Größe";

        Finished run = Box.Winnow("run", "--json", "--retries", "1");

        Assert.NotEqual(0, run.Code);
        Assert.Equal(["Sample.N.Cases.Größe"], run.Tests("failed"));
        Assert.Empty(run.Tests("missing"));
        Assert.DoesNotContain("Dangerous", TakeRan());
    }

    [Fact]
    public void A_timeout_fails_the_one_test_that_hangs_even_in_a_row_made_at_run_time()
    {
        Configure(XunitProject);
        Box.Variables["PROBE_HANG"] = "Late:2";

        Finished run = Box.Winnow("run", "--json", "--timeout", "3s").Expect(1);

        Assert.Equal(["Sample.X.Cases.Late"], run.Tests("failed"));
        Assert.Equal(8, run.Tests("passed").Length);
    }

    [Fact]
    public void A_flaky_test_does_not_hide_a_failed_clean_up()
    {
        Configure(XunitProject);
        Box.Variables["PROBE_FLAKE"] = "Nested";
        Box.Variables["PROBE_TEARDOWN"] = "1";

        Finished run = Box.Winnow("run", "--json", "--retries", "1");

        Assert.Equal(["Sample.X.Cases+Inner.Nested"], run.Tests("flaky"));
        Assert.Contains("the rig would not shut down", run.Error);
        Assert.NotEqual(0, run.Code);
    }

    /// <summary>
    /// Runs one framework's project without winnow, and has it write a report into the folder "reports".
    /// </summary>
    private protected abstract void RunBare(string framework);

    private protected string InFixtures(string path) => Path.Join(_fixtures, path);

    private protected string Assembly(string framework) =>
        Path.Join(_fixtures, $"{framework}Sample", "bin", "Debug", "net10.0", $"{framework}Sample.dll");

    private protected void Configure(string project, string moreKeys = "")
    {
        // One restore serves the whole class, and one MSBuild process starts sooner than several.
        if (Restored.TryAdd(_fixtures, true))
        {
            Box.Program("dotnet", "restore", Path.Join(_fixtures, Solution)).Expect(0);
        }

        string config = $"""
            runner = 'dotnet'
            [dotnet]
            project = '{Path.Join(_fixtures, project)}'
            build-args = ['--no-restore', '-m:1']
            {moreKeys}
            """;
        Box.Write("winnow.toml", config);
        Box.Variables["PROBE_DIR"] = Directory.CreateDirectory(Box["probe"]).FullName;
    }

    /// <summary>The test bodies that have run since the last call, in order.</summary>
    private protected string[] TakeRan()
    {
        var names = new List<string>();
        foreach (string file in Directory.GetFiles(Box["probe"]).Order())
        {
            names.Add(File.ReadAllText(file));
            File.Delete(file);
        }

        return [.. names];
    }

    /// <summary>What runs when the tests of <see cref="RememberAwkwardTestsAsQuick"/> are selected.</summary>
    private static List<string> BodiesOfAwkwardTests()
    {
        string[] inEachFramework = ["add", "Named", "Größe", "Nested", "Rows:un)bal", "Rows:q\"\\ &=!~|"];

        // In xUnit and MSTest, a test's rows can only run together.
        string[] inSome = ["Rows:a,b", "Rows:a,b", "Fits:1"];
        return [.. Frameworks.SelectMany(_ => inEachFramework), .. inSome];
    }

    private void RememberAwkwardTestsAsQuick(string[] listed)
    {
        string[] partsOfIds =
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
        Box.Remember("1", listed.Select(test => (test, "passed", partsOfIds.Any(test.Contains) ? Quick : TooLong)));
    }

    private string[] IdsInReportsOfBareRuns()
    {
        Directory.CreateDirectory(Box["reports"]);
        foreach (string framework in Frameworks)
        {
            RunBare(framework);
        }

        IEnumerable<Report> reports = ReportFinder.ReadAll([Box["reports"]], Assert.Fail);
        return [.. reports.SelectMany(report => report.Attempts).Select(attempt => attempt.Test.Text)];
    }
}
