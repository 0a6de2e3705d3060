using System.Text.Json;

namespace Winnow.Tests.History;

/// <summary>
/// What the present tool must find in either kind of store that the released tool wrote. The README beside the
/// fixtures describes their cycles.
/// </summary>
public abstract class ReleasedFormatTests : IDisposable
{
    internal const string Fixtures = "tests/fixtures/released/cc65530";

    internal Sandbox Box { get; } = new();

    public void Dispose()
    {
        Box.Dispose();
        GC.SuppressFinalize(this);
    }

    [Fact]
    public void The_export_is_the_released_one()
    {
        RestoreStore();

        Finished export = Box.Winnow("history", "export").Expect(0);

        Assert.Equal(Released("export.csv"), export.Out);
    }

    [Fact]
    public void The_checkpoints_give_the_released_estimates()
    {
        RestoreStore();

        AssertKnowsAsReleased("plan.json", Plan());
    }

    [Fact]
    public void A_copy_that_learns_afresh_gives_the_released_estimates()
    {
        RestoreStore();
        string original = Box.Variables["WINNOW_STORE"];
        Box.Variables["WINNOW_STORE"] = "copy.db";

        Box.Winnow("history", "merge", original).Expect(0);

        AssertKnowsAsReleased("plan.json", Plan());
    }

    [Fact]
    public void The_report_shows_a_failures_output()
    {
        RestoreStore();

        Assert.Contains("the valve leaks 3 ml at 2 bar", Report("failure"));
    }

    [Fact]
    public void The_report_counts_the_tests_of_an_overrun_as_left_out()
    {
        RestoreStore();

        Assert.Contains("None of 2 tests failed, 8 left out", Report("overrun"));
    }

    [Fact]
    public void A_recorded_report_is_not_recorded_again()
    {
        RestoreStore();

        JsonElement record = Box.Winnow("record", "report.xml", "--agent", "rig-a", "--json").Expect(0).Json;

        Assert.Equal(1, record.GetProperty("alreadyRecorded").GetInt32());
        Assert.Equal(0, record.GetProperty("results").GetInt32());
    }

    [Fact]
    public void The_rest_of_a_budgeted_run_is_what_it_left_out()
    {
        RestoreStore();
        int ran = Box.Lines("export.csv").Count(row => row.StartsWith("budgeted,", StringComparison.Ordinal));

        Finished rest = Box.Winnow("run", "--rest", "--cycle", "budgeted", "--json").Expect(0);

        Assert.Equal(Box.Lines("tests.txt").Length - ran, rest.Tests("passed").Length);
    }

    /// <summary>Fills the sandbox with the lab and one store's files, and names that store in WINNOW_STORE.</summary>
    protected abstract void RestoreStore();

    /// <summary>Copies the lab, and one folder of what the released tool wrote there.</summary>
    protected void CopyLabWith(string folder)
    {
        Needs.Shell();
        Box.CopyFrom($"{Fixtures}/lab");
        Box.CopyFrom($"{Fixtures}/{folder}");
    }

    /// <summary>Each field of a released document keeps its value. Others may have been added.</summary>
    private protected void AssertHasReleasedFields(string name, Finished now, string? corrected = null)
    {
        IEnumerable<JsonProperty> fields = JsonElement.Parse(Released(name)).EnumerateObject();
        foreach (JsonProperty field in fields.Where(field => field.Name != corrected))
        {
            Assert.Equal(field.Value.GetRawText(), now.Json.GetProperty(field.Name).GetRawText());
        }
    }

    /// <summary>What the released tool printed.</summary>
    protected string Released(string file) => File.ReadAllText(Box[file]);

    /// <summary>
    /// What a plan selects may improve, but what it is made from must be the same: the chance of each test that the
    /// released plan has, and the time that those take together.
    /// </summary>
    protected void AssertKnowsAsReleased(string file, string plan)
    {
        JsonElement[] released = TestsOf(Released(file));
        HashSet<string> ids = [.. released.Select(Id)];
        JsonElement[] present = Array.FindAll(TestsOf(plan), test => ids.Contains(Id(test)));

        // A failing test is expected to take as long as it last did.
        string?[] failing =
        [
            .. JsonElement.Parse(plan).GetProperty("failing").EnumerateArray().Select(id => id.GetString()),
        ];
        Assert.Equal(released.Select(Chance), present.Select(Chance));
        Assert.Equal(released.Sum(Duration), present.Sum(Duration), tolerance: 0.001);

        static string Id(JsonElement test) => test.GetProperty("id").GetString()!;
        static string Chance(JsonElement test) => $"{Id(test)} {test.GetProperty("chance")}";
        double Duration(JsonElement test) => failing.Contains(Id(test)) ? 0 : test.GetProperty("duration").GetDouble();
        static JsonElement[] TestsOf(string json) =>
            [.. JsonElement.Parse(json).GetProperty("tests").EnumerateArray().OrderBy(Chance, StringComparer.Ordinal)];
    }

    private string Plan() => Box.Winnow("plan", "--changed", "changed.txt", "--json").Expect(0).Out;

    private string Report(string cycle)
    {
        Box.Winnow("report", "--cycle", cycle, "--out", "report.html").Expect(0);
        return File.ReadAllText(Box["report.html"]);
    }
}
