using System.Xml.Linq;
using Winnow.Model;
using Winnow.Results;
using static Winnow.Tests.Runners.Dotnet.AwkwardSolution;

namespace Winnow.Tests.Runners.Dotnet;

public sealed class AwkwardSolutionTests(AwkwardSolution solution) : IClassFixture<AwkwardSolution>
{
    [Fact]
    public void No_test_is_listed_that_is_explicit_or_that_its_project_excludes()
    {
        string[] forbidden = ["MovesArm", "Wipes", "Row(0)", "Filtered"];

        Assert.DoesNotContain(solution.Ids(""), id => forbidden.Any(id.Contains));
        Assert.Equal(["T.First.Prepare", "T.Second.Use"], solution.Ids("T."));
    }

    [Theory]
    [InlineData("Covered.Reads.Read", "Covered.Writes.Write")]
    [InlineData("VsTest.Creates.Row(1)", "VsTest.Deletes.Delete")]
    [InlineData("Platform.Creates.Create", "Platform.Deletes.Delete")]
    [InlineData("T.First.Prepare", "T.Second.Use")]
    public void Classes_that_attributes_tie_together_are_one_unit(string one, string other) =>
        Assert.Equal(solution.UnitOf(one), solution.UnitOf(other));

    [Theory]
    [InlineData("Covered", true)]
    [InlineData("OldXunit", true)]
    [InlineData("NUnitOnVsTest", false)]
    [InlineData("NUnitOnPlatform", false)]
    [InlineData("XunitOnPlatform", false)]
    [InlineData("TUnitOnPlatform", false)]
    public void A_listing_is_kept_only_where_no_code_makes_tests_or_rows(string project, bool isKept) =>
        Assert.Equal(isKept, File.Exists(Path.Join(Folder, project, "obj", "Debug", "net10.0", "winnow.listing")));

    [Fact]
    public void Any_other_class_is_a_unit_of_its_own() =>
        Assert.Equal("VsTest.Changing", solution.UnitOf("VsTest.Changing.Key(\"fixed\")"));

    [Fact]
    public async Task A_whole_NUnit_module_has_every_result_though_names_change()
    {
        string[] ids = solution.Ids("VsTest.");

        Ran ran = (await solution.RunAsync(ids, "PROBE_FAIL", "Key:fresh")).Expect(ids);

        Assert.Equal(["Create", "Delete", "Key:fixed", "Key:fresh", "Row:1", "Secret"], ran.Bodies);
        Assert.Equal(Outcome.Failed, ran.Results["VsTest.Changing.Key"].Outcome);
        Assert.True(ran.Results["VsTest.Deletes.Ignored"].Declared);
        Assert.False(ran.Results["VsTest.Deletes.SkipsItself"].Declared);
        Assert.NotEqual(0, ran.Results["VsTest.Deletes.Delete"].SetUp);
    }

    [Theory]
    [InlineData("VsTest")]
    [InlineData("Platform")]
    public async Task NUnit_rows_whose_names_change_are_selected_by_their_method(string space)
    {
        string[] ids = [$"{space}.Changing.Key", .. solution.Ids($"{space}.Hidden")];

        Ran ran = (await solution.RunAsync(ids)).Expect(ids);

        Assert.Equal(["Key:fresh", "Secret"], ran.Bodies);
    }

    [Fact]
    public async Task An_xUnit_row_that_is_named_after_the_clock_runs_and_fails_its_test()
    {
        string[] ids = ["Three.Cases.Day"];

        Ran ran = (await solution.RunAsync(ids, "PROBE_FAIL", "Day:now")).Expect(ids);

        Assert.Equal(["Day:now", "Day:then"], ran.Bodies);
        Assert.Equal(Outcome.Failed, ran.Results[ids[0]].Outcome);
    }

    [Fact]
    public async Task Whole_modules_of_TUnit_and_of_an_old_xUnit_keep_their_filters()
    {
        string[] ids = ["Old.Cases.One", "Old.Cases.Rows", "Old.Cases.Skipped", "T.First.Prepare", "T.Second.Use"];

        Ran ran = (await solution.RunAsync(ids)).Expect(ids);

        Assert.Equal(ids, solution.Ids("Old.", "T."));
        Assert.Equal(["One", "Prepare", "Rows:1", "Rows:2", "Use"], ran.Bodies);
        Assert.True(ran.Results["Old.Cases.Skipped"].Declared);
    }

    [Fact]
    public async Task The_test_that_ends_a_host_is_found_though_the_host_sends_events_late()
    {
        string[] ids = solution.Ids("Platform.Creates");

        Ran ran = await solution.RunAsync(ids, "PROBE_CRASH", "Row:1");

        Assert.IsType<RunnerException>(ran.Problem);
        Assert.Equal(["Platform.Creates.Row(1)"], ran.Blamed);
        Assert.Equal(Outcome.Passed, ran.Results["Platform.Creates.Create"].Outcome);
    }

    [Fact]
    public async Task The_end_of_a_run_merges_reports_checks_coverage_and_names_a_module_that_had_no_runtime()
    {
        string reports = Path.Join(Folder, "Covered", "bin", "reports");
        Directory.Delete(Directory.CreateDirectory(reports).FullName, recursive: true);
        await solution.RunAsync(["Covered.Reads.Read"]);
        await solution.RunAsync(["Covered.Writes.Write", "Threshold.Cases.CoversLittle"]);

        RunnerException incomplete = await Assert.ThrowsAsync<RunnerException>(() =>
            solution.Runner.FinishAsync(TestContext.Current.CancellationToken)
        );

        Assert.Contains("no runtime for Stranded.dll (net10.0)", incomplete.Message);
        Assert.Contains("minimum line coverage is below", incomplete.Output);
        Report trx = Assert.Single(ReportFinder.ReadAll([Path.Join(reports, "covered.trx")], Assert.Fail));
        Assert.Equal(solution.Ids("Covered."), trx.Attempts.Select(attempt => attempt.Test.Text).Order());
        string coverage = Assert.Single(
            Directory.GetDirectories(reports).SelectMany(folder => Directory.GetFiles(folder, "*.cobertura.xml"))
        );
        IEnumerable<XElement> covered = XElement
            .Load(coverage)
            .Descendants("method")
            .Where(method => (double?)method.Attribute("line-rate") == 1);
        Assert.Superset(
            new HashSet<string?> { "Read", "Write" },
            covered.Select(method => (string?)method.Attribute("name")).ToHashSet()
        );
    }
}
