using Winnow.Results;
using Winnow.Text;

namespace Winnow.Tests.Runners.Conformance;

/// <summary>
/// What every runner promises, tried on the real tool. Each test of a generated project adds its name to the file that
/// PROBE_LOG names, and fails with "asked to fail" if PROBE_FAIL is that name.
/// </summary>
public abstract class Promises : IDisposable
{
    internal Sandbox Box { get; } = new();

    protected abstract string Runner { get; }

    /// <summary>Names that a filter could confuse or choke on. The even ones are selected, and each has a near twin after it.</summary>
    protected abstract string[] Awkward { get; }

    /// <summary>The suite's size, of which half is selected. It is less where 10,000 would slow CI; FULL_CONFORMANCE=1 overrides it.</summary>
    protected virtual int Many => 10_000;

    /// <summary>Where a test is a file, one that does not compile is a failed test.</summary>
    protected virtual int ExitCodeOfBrokenBuild => 3;

    public void Dispose()
    {
        Box.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void Exactly_the_selection_runs_under_the_listed_ids_and_a_broken_build_is_never_green()
    {
        int size = Environment.GetEnvironmentVariable("FULL_CONFORMANCE") is null ? Many : 10_000;
        string[] names =
        [
            .. Awkward,
            .. Enumerable
                .Range(Awkward.Length, size - Awkward.Length)
                .Select(number => $"Number{number}_with_a_name_of_some_length"),
        ];
        SetUp(names);
        string[] selected = Select(names);
        Box.Variables["PROBE_FAIL"] = Awkward[^1];
        Finished rest = Box.Winnow("run", "--rest", "--json").Expect(1);
        Assert.Equal(names.Except(selected).Order(StringComparer.Ordinal), Box.TakeLog());
        Assert.Equal([Id(Awkward[^1])], rest.Tests("failed"));
        Assert.Contains("asked to fail", rest.Error);

        // Most tools run everything when they are given nothing.
        Assert.Contains("Nothing is left", Box.Winnow("run", "--rest").Expect(0).Error);
        Assert.Empty(Box.TakeLog());

        Box.Variables.Remove("PROBE_FAIL");
        if (RunBare() is { } report)
        {
            Assert.Equal(
                names.Select(Id).Order(),
                Report.Read(Box[report], Assert.Fail)!.Attempts.Select(attempt => attempt.Test.Text).Order()
            );
        }

        Break();
        Assert.Contains("  | ", Box.Winnow("run").Expect(ExitCodeOfBrokenBuild).Error);
    }

    /// <summary>Writes a project with tests of these names.</summary>
    protected abstract void Write(string[] names);

    protected abstract string Id(string name);

    protected abstract void Break();

    /// <summary>Changes what <c>init</c> wrote, where this machine needs it.</summary>
    protected virtual string Adjust(string config) => config;

    /// <summary>Runs the tool without winnow, and gives its own report, if that is by test.</summary>
    protected virtual string? RunBare() => null;

    protected static string Quoted(string text) => System.Text.Json.JsonSerializer.Serialize(text, Readable);

    /// <summary>Runs a command that must succeed, and gives the report that it wrote.</summary>
    protected string Writes(string report, string program, params string[] arguments)
    {
        Box.Program(program, arguments).Expect(0);
        return report;
    }

    protected void SetUp(string[] names)
    {
        Needs.Shell();
        Box.Variables["PROBE_LOG"] = Box["log"];
        Write(names);
        Assert.Equal(Runner, Box.Winnow("init", "--json").Expect(0).Json.GetProperty("runner").GetString());
        Box.Write("winnow.toml", Adjust(File.ReadAllText(Box["winnow.toml"])));
    }

    private static System.Text.Json.JsonSerializerOptions Readable { get; } =
        new() { Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping };

    /// <summary>Runs the even tests, by making the others too long for the budget.</summary>
    private string[] Select(string[] names)
    {
        Box.Remember("0", names.Select((name, place) => (Id(name), "passed", place % 2 == 0 ? 0.001 : 1e6)));
        string[] even = [.. names.Where((_, place) => place % 2 == 0).Order(StringComparer.Ordinal)];
        Finished run = Box.Winnow("run", "--budget", "1h", "--json").Expect(0);
        Assert.Equal(even, Box.TakeLog());
        Assert.Equal(even.Select(Id).Order(), run.Tests("passed").Order());
        Assert.Equal(names.Length, run.Tests().Length);
        return even;
    }
}
