using System.Text.Json;

namespace Winnow.Tests.Cli;

public sealed class RankingCommandTests : IDisposable
{
    private static readonly string[] Suite = [.. Enumerable.Range(0, 10).Select(number => $"t{number}")];

    private readonly Sandbox _box = new();

    public RankingCommandTests() => _box.Write("tests.txt", string.Join('\n', Suite));

    /// <summary>Gives the outcome and the duration, as two cells of a history file.</summary>
    private delegate string ResultOf(int cycle, string test);

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Replay_gives_the_same_figures_from_a_file_and_from_the_store()
    {
        ImportHistory(cycles: 40, T7FailsInStreaks);
        string[] options = ["--ranker", "auto,tableau:failure-count", "--json"];

        Finished fromFile = _box.Winnow(["replay", "h.csv", .. options, "--budget", "20%", "--budget", "5s"]).Expect(0);
        Finished fromStore = _box.Winnow(["replay", .. options, "--budget", "20%,5s"]);

        Assert.Equal(4, fromFile.Json.GetProperty("results").GetArrayLength());
        Assert.Equal(fromFile.Out, fromStore.Out);
    }

    [Fact]
    public void Replay_counts_first_failures_apart_from_repeats()
    {
        // The slow test never fits the budget. The quick one always does.
        string[] quick = ["passed", "failed", "failed", "skipped", "failed", "passed", "failed"];
        string[] slow = ["failed", "failed", "passed", "passed", "passed", "passed", "passed"];
        IEnumerable<string> rows = quick.Select((outcome, n) => $"{n},quick,{outcome},1\n{n},slow,{slow[n]},100\n");
        _box.Write("h.csv", $"cycle,test,outcome,duration\n{string.Concat(rows)}");

        JsonElement replay = _box.Winnow("replay", "h.csv", "--budget", "5s", "--repeat", "2", "--json").Expect(0).Json;
        Finished text = _box.Winnow("replay", "h.csv", "--budget", "5s").Expect(0);

        string[] kinds = ["firstFailures", "firstEverFailures", "repeatFailures"];
        JsonElement result = replay.GetProperty("results")[0];
        Assert.Equal([3, 2, 3], kinds.Select(kind => replay.GetProperty(kind).GetInt32()));
        Assert.Equal(
            [67, 50, 67],
            kinds.Select(kind => Math.Round(100 * result.GetProperty($"{kind}Caught").GetDouble()))
        );
        Assert.Contains("3 first failures (2 of tests that had never failed) and 3 repeats.", text.Out);
        Assert.Matches(@"auto +5s +66\.7% +50\.0% +66\.7%", text.Out);
    }

    [Fact]
    public void Replay_traces_the_order_of_each_cycle()
    {
        ImportHistory(cycles: 40, T7FailsInStreaks);

        _box.Winnow("replay", _box.StorePath, "--trace", "trace.jsonl").Expect(0);

        string[] trace = _box.Lines("trace.jsonl");
        Assert.Equal(40, trace.Length);
        JsonElement duringStreak = JsonElement.Parse(trace[^2]);
        Assert.Equal("t7", duringStreak.GetProperty("order")[0].GetString());
    }

    [Theory]
    [InlineData(5, "passed,1", "no test ever failed")]
    [InlineData(1, "failed,1", "single cycle")]
    [InlineData(5, "failed,0", "each is taken to last one second")]
    [InlineData(5, "failed,", "each is taken to last one second")]
    public void A_history_that_says_little_is_still_usable_and_replay_says_so(int cycles, string result, string warning)
    {
        ImportHistory(cycles, (_, _) => result);

        Finished replay = _box.Winnow("replay", "--ranker", "all").Expect(0);
        Finished plan = Plan("--budget", "50%");

        Assert.Contains(warning, replay.Error);
        Assert.InRange(plan.Tests().Length, 5, 10);
    }

    [Fact]
    public void Confidence_keeps_every_test_on_thin_evidence()
    {
        ImportHistory(cycles: 10, T7AlwaysFails);

        Finished plan = Plan("--confidence", "95%");

        Assert.Contains("too thin", plan.Error);
        Assert.Equal(10, plan.Tests().Length);
    }

    [Fact]
    public void Confidence_picks_a_small_budget_on_enough_evidence()
    {
        ImportHistory(cycles: 120, T7AlwaysFails);

        string[] planned = Plan("--confidence", "95%").Tests();

        Assert.InRange(planned.Length, 1, 3);
        Assert.Equal("t7", planned[0]);
    }

    [Fact]
    public void Explain_gives_the_chance_the_estimate_and_the_reasons()
    {
        ImportHistory(cycles: 6, T7FailsFromTheFifthCycle);

        Finished explanation = _box.Winnow("explain", "7").Expect(0);

        const string AnyText = @"(.|\n)*";
        string[] partsInOrder =
        [
            @"Chance of failing +\d+\.\d%",
            "3s, from 6 runs",
            "1 of 10",
            @"x [\d.]+ +It failed its last 2 runs",
        ];
        Assert.Matches(string.Join(AnyText, partsInOrder), explanation.Out);
    }

    [Fact]
    public void Explain_says_that_a_test_is_longer_than_the_budget()
    {
        ImportHistory(cycles: 6, T7FailsFromTheFifthCycle);

        Finished explanation = _box.Winnow("explain", "t1", "--budget", "1s").Expect(0);

        Assert.Contains("longer than the budget", explanation.Out);
    }

    [Fact]
    public void Explain_refuses_a_name_that_matches_several_tests()
    {
        ImportHistory(cycles: 6, T7FailsFromTheFifthCycle);

        Finished refusal = _box.Winnow("explain", "t").Expect(2);

        Assert.Contains("matches 't0', 't1'", refusal.Error);
    }

    [Fact]
    public void Since_takes_committed_and_untracked_changes_from_git()
    {
        string[] tests =
        [
            "CartTests.Adds",
            "InvoiceTests.Totals",
            "LoginTests.Works",
            "SearchTests.Finds",
            "UploadTests.Sends",
        ];
        _box.Write("tests.txt", string.Join('\n', tests));
        _box.Remember("1", tests.Select(test => (test, "passed", 1.0)));
        CommitAllFiles();
        _box.Program("git", "tag", "base").Expect(0);
        _box.Write("src/Login.cs", "");
        CommitAllFiles();
        _box.Write("src/upload.py", "");

        Finished plan = Plan("--since", "base", "--budget", "2s");

        Assert.Equal(["LoginTests.Works", "UploadTests.Sends"], plan.Tests().Order());
    }

    [Fact]
    public void Since_refuses_a_revision_that_git_does_not_know()
    {
        CommitAllFiles();

        Finished refusal = _box.Winnow("plan", "--tests", "tests.txt", "--since", "nope").Expect(2);

        Assert.Contains("git cannot compare with 'nope'", refusal.Error);
    }

    [Fact]
    public void The_papers_rankers_can_drive_a_plan()
    {
        const string Settings = """
            [rank]
            ranker = 'network'
            hidden-nodes = 8
            exploration = 0.0
            """;
        ImportHistory(cycles: 30, T7AlwaysFails);
        _box.Write("winnow.toml", Settings);

        Finished byNetwork = Plan("--budget", "1s");
        Finished bySorting = Plan("--budget", "1s", "--ranker", "sorting");

        Assert.Equal(["t7"], byNetwork.Tests());
        Assert.Equal(["t7"], bySorting.Tests());
    }

    private static string T7AlwaysFails(int cycle, string test) => test == "t7" ? "failed,1" : "passed,1";

    /// <summary>It fails in the last five cycles of every eight.</summary>
    private static string T7FailsInStreaks(int cycle, string test) =>
        test == "t7" && cycle % 8 > 2 ? "failed,2" : "passed,1";

    private static string T7FailsFromTheFifthCycle(int cycle, string test) =>
        test == "t7" && cycle > 3 ? "failed,3" : "passed,3";

    private Finished Plan(params string[] options) =>
        _box.Winnow(["plan", "--tests", "tests.txt", "--json", .. options]).Expect(0);

    private void CommitAllFiles()
    {
        Needs.Program("git");
        _box.Program("git", "init").Expect(0);
        _box.Program("git", "add", ".").Expect(0);
        _box.Commit();
    }

    /// <summary>Writes h.csv, with a result for every test in every cycle, and imports it.</summary>
    private void ImportHistory(int cycles, ResultOf result)
    {
        List<string> lines = ["cycle,test,outcome,duration\n"];
        for (int cycle = 0; cycle < cycles; cycle++)
        {
            foreach (string test in Suite)
            {
                lines.Add($"{cycle},{test},{result(cycle, test)}\n");
            }
        }

        _box.Write("h.csv", string.Concat(lines));
        _box.Winnow("history", "import", "h.csv").Expect(0);
    }
}
