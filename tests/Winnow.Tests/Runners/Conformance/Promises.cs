using System.Text.Encodings.Web;
using System.Text.Json;
using Winnow.Results;

namespace Winnow.Tests.Runners.Conformance;

/// <summary>
/// What every runner promises, tried on the real tool. Each test of a generated project adds its name to the file that
/// PROBE_LOG names, and fails with "asked to fail" if PROBE_FAIL is that name.
/// </summary>
public abstract class Promises : IDisposable
{
    /// <summary>Seconds in the history for a test that is to fit a budget of an hour.</summary>
    protected const double Quick = 0.001;

    /// <summary>Seconds in the history for a test that is not.</summary>
    protected const double TooLong = 1e6;

    private const int FullSuiteSize = 10_000;

    private static readonly JsonSerializerOptions Readable = new()
    {
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    internal Sandbox Box { get; } = new();

    protected abstract string Runner { get; }

    /// <summary>
    /// Names that a filter could confuse or choke on. The even ones are selected, and each has a near twin after it.
    /// </summary>
    protected abstract string[] Awkward { get; }

    /// <summary>
    /// The suite's size, of which half is selected. It is less where 10,000 would slow CI; FULL_CONFORMANCE=1 overrides
    /// it.
    /// </summary>
    protected virtual int SuiteSize => FullSuiteSize;

    /// <summary>Where a test is a file, one that does not compile is a failed test.</summary>
    protected virtual int ExitCodeOfBrokenBuild => 3;

    public void Dispose()
    {
        Box.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void Exactly_the_selection_runs_whether_it_is_half_the_suite_the_rest_or_nothing()
    {
        string[] names = SuiteNames();
        string[] even = [.. names.Where((_, place) => place % 2 == 0)];
        string[] odd = [.. names.Except(even)];
        SetUp(names);

        // Under any other order, the failure would be confirmed in the company of tests that were not selected.
        IEnumerable<string> settings = Box.Lines("winnow.toml")
            .Where(line => !line.StartsWith("order", StringComparison.Ordinal));
        Box.Write("winnow.toml", string.Join('\n', settings.Prepend("order = 'free'")));

        AssertBudgetRunsOnly(even, names);
        AssertRestRunsOnly(odd, failing: Awkward[^1]);

        // Most tools run everything when they are given nothing.
        Finished nothing = Box.Winnow("run", "--rest").Expect(0);
        Assert.Contains("Nothing is left", nothing.Error);
        Assert.Empty(Box.TakeLog());
    }

    [Fact]
    public void A_broken_build_is_never_green_though_an_earlier_one_is_there()
    {
        const string QuotedOutput = "  | ";
        SetUp(Awkward);
        Box.Winnow("plan").Expect(0);

        Break();

        Finished run = Box.Winnow("run").Expect(ExitCodeOfBrokenBuild);
        Assert.Contains(QuotedOutput, run.Error);
    }

    /// <summary>A string literal, as most languages write one.</summary>
    protected static string Quoted(string text) => JsonSerializer.Serialize(text, Readable);

    /// <summary>Writes a project with tests of these names.</summary>
    protected abstract void Write(string[] names);

    /// <summary>The id under which the runner lists the test of this name.</summary>
    protected abstract string Id(string name);

    /// <summary>Changes the project so that it does not build.</summary>
    protected abstract void Break();

    /// <summary>Changes what <c>init</c> wrote, where this machine needs it.</summary>
    protected virtual string Adjust(string config) => config;

    /// <summary>Writes a project, and has <c>init</c> recognise it.</summary>
    protected void SetUp(string[] names)
    {
        WriteProject(names);
        Finished init = Box.Winnow("init", "--json").Expect(0);
        Assert.Equal(Runner, init.Json.GetProperty("runner").GetString());

        string config = File.ReadAllText(Box["winnow.toml"]);
        Box.Write("winnow.toml", Adjust(config));
    }

    /// <summary>
    /// Writes the whole suite for a run of the tool without winnow, and returns the names of its tests.
    /// </summary>
    protected string[] WriteSuite()
    {
        string[] names = SuiteNames();
        WriteProject(names);
        return names;
    }

    protected void AssertReportHasIdsOf(string[] names, string reportFile)
    {
        Report report = Report.Read(Box[reportFile], Assert.Fail)!;
        IEnumerable<string> reported = report.Attempts.Select(attempt => attempt.Test.Text);
        Assert.Equal(names.Select(Id).Order(), reported.Order());
    }

    /// <summary>The awkward names, and plain ones to make up the suite's size.</summary>
    private string[] SuiteNames()
    {
        int size = Environment.GetEnvironmentVariable("FULL_CONFORMANCE") is null ? SuiteSize : FullSuiteSize;
        IEnumerable<int> numbers = Enumerable.Range(Awkward.Length, size - Awkward.Length);
        return [.. Awkward, .. numbers.Select(number => $"Number{number}_with_a_name_of_some_length")];
    }

    private void WriteProject(string[] names)
    {
        Needs.Shell();
        Box.Variables["PROBE_LOG"] = Box["log"];
        Write(names);
    }

    /// <summary>Selects tests by making the others too long for the budget.</summary>
    private void AssertBudgetRunsOnly(string[] selected, string[] all)
    {
        HashSet<string> quick = [.. selected];
        Box.Remember("0", all.Select(name => (Id(name), "passed", quick.Contains(name) ? Quick : TooLong)));

        Finished run = Box.Winnow("run", "--budget", "1h", "--json").Expect(0);

        Assert.Equal(selected.Order(StringComparer.Ordinal), Box.TakeLog());
        Assert.Equal(selected.Select(Id).Order(), run.Tests("passed").Order());
        Assert.Equal(all.Length, run.Tests().Length);
    }

    private void AssertRestRunsOnly(string[] rest, string failing)
    {
        Box.Variables["PROBE_FAIL"] = failing;

        Finished run = Box.Winnow("run", "--rest", "--json").Expect(1);

        Assert.Equal(rest.Order(StringComparer.Ordinal), Box.TakeLog());
        Assert.Equal([Id(failing)], run.Tests("failed"));
        Assert.Contains("asked to fail", run.Error);
    }
}
