using System.Text.Json;
using Winnow.Text;

namespace Winnow.Tests.Cli;

public sealed class RankingCommandTests : IDisposable
{
    private readonly Sandbox _box = new();

    public RankingCommandTests() =>
        _box.Write("tests.txt", string.Join('\n', Enumerable.Range(0, 10).Select(test => $"t{test}")));

    public void Dispose() => _box.Dispose();

    [Fact]
    public void Replay_gives_the_same_figures_from_a_file_and_from_the_store()
    {
        History(40, (cycle, test) => cycle % 8 > 2 && test == 7 ? "failed,2" : "passed,1");
        Finished fromFile = _box.Winnow(
                "replay",
                "h.csv",
                "--ranker",
                "auto,tableau:failure-count",
                "--budget",
                "20%",
                "--budget",
                "5s",
                "--json"
            )
            .Expect(0);
        Assert.Equal(4, fromFile.Json.GetProperty("results").GetArrayLength());
        Assert.Equal(
            fromFile.Out,
            _box.Winnow("replay", "--ranker", "auto,tableau:failure-count", "--budget", "20%,5s", "--json").Out
        );

        _box.Winnow("replay", _box.StorePath, "--trace", "trace.jsonl").Expect(0);
        Assert.Equal(40, _box.Lines("trace.jsonl").Length);
        Assert.Equal("t7", JsonElement.Parse(_box.Lines("trace.jsonl")[^2]).GetProperty("order")[0].GetString());
    }

    [Theory]
    [InlineData(5, "passed,1", "no test ever failed")]
    [InlineData(1, "failed,1", "single cycle")]
    [InlineData(5, "failed,0", "each is taken to last one second")]
    [InlineData(5, "failed,", "each is taken to last one second")]
    public void A_history_that_says_little_replays_and_says_so(int cycles, string result, string warning)
    {
        History(cycles, (_, _) => result);
        Assert.Contains(warning, _box.Winnow("replay", "--ranker", "all").Expect(0).Error);
        Assert.InRange(
            _box.Winnow("plan", "--tests", "tests.txt", "--budget", "50%", "--json").Expect(0).Tests().Length,
            5,
            10
        );
    }

    [Fact]
    public void Confidence_picks_a_small_budget_only_on_enough_evidence()
    {
        History(10, (_, test) => test == 7 ? "failed,1" : "passed,1");
        Finished thin = _box.Winnow("plan", "--tests", "tests.txt", "--confidence", "95%", "--json").Expect(0);
        Assert.Contains("too thin", thin.Error);
        Assert.Equal(10, thin.Tests().Length);

        History(120, (_, test) => test == 7 ? "failed,1" : "passed,1");
        string[] planned = _box.Winnow("plan", "--tests", "tests.txt", "--confidence", "95%", "--json")
            .Expect(0)
            .Tests();
        Assert.InRange(planned.Length, 1, 3);
        Assert.Equal("t7", planned[0]);
    }

    [Fact]
    public void Explain_gives_the_chance_the_estimate_and_the_reasons()
    {
        History(6, (cycle, test) => cycle > 3 && test == 7 ? "failed,3" : "passed,3");
        string text = _box.Winnow("explain", "7").Expect(0).Out;
        Assert.Matches(
            @"Chance of failing +\d+\.\d%(.|\n)*3s, from 6 runs(.|\n)*1 of 10(.|\n)*x [\d.]+ +It failed its last 2 runs",
            text
        );
        Assert.Contains("longer than the budget", _box.Winnow("explain", "t1", "--budget", "1s").Expect(0).Out);
        Assert.Contains("matches 't0', 't1'", _box.Winnow("explain", "t").Expect(2).Error);
    }

    [Fact]
    public void Since_takes_committed_and_untracked_changes_from_git()
    {
        Needs.Program("git");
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
        string[] commit =
        [
            "-c",
            "user.name=t",
            "-c",
            "user.email=t@example.com",
            "-c",
            "commit.gpgsign=false",
            "commit",
            "-m",
            "m",
        ];
        Array.ForEach<string[]>(
            [
                ["init"],
                ["add", "."],
                commit,
                ["tag", "base"],
            ],
            git => _box.Program("git", git).Expect(0)
        );
        _box.Write("src/Login.cs", "");
        Array.ForEach<string[]>(
            [
                ["add", "."],
                commit,
            ],
            git => _box.Program("git", git).Expect(0)
        );
        _box.Write("src/upload.py", "");
        Assert.Equal(
            ["LoginTests.Works", "UploadTests.Sends"],
            _box.Winnow("plan", "--tests", "tests.txt", "--since", "base", "--budget", "2s", "--json")
                .Expect(0)
                .Tests()
                .Order()
        );
        Assert.Contains(
            "git cannot compare with 'nope'",
            _box.Winnow("plan", "--tests", "tests.txt", "--since", "nope").Expect(2).Error
        );
    }

    [Fact]
    public void The_papers_rankers_can_drive_a_plan()
    {
        History(30, (_, test) => test == 7 ? "failed,1" : "passed,1");
        _box.Write("winnow.toml", "[rank]\nranker = 'network'\nhidden-nodes = 8\nexploration = 0.0");
        Assert.Equal(["t7"], _box.Winnow("plan", "--tests", "tests.txt", "--budget", "1s", "--json").Expect(0).Tests());
        Assert.Equal(
            ["t7"],
            _box.Winnow("plan", "--tests", "tests.txt", "--budget", "1s", "--ranker", "sorting", "--json")
                .Expect(0)
                .Tests()
        );
    }

    private void History(int cycles, Func<int, int, string> result)
    {
        _box.Write(
            "h.csv",
            "cycle,test,outcome,duration\n"
                + string.Concat(
                    Enumerable
                        .Range(0, cycles * 10)
                        .Select(row => $"{row / 10},t{row % 10},{result(row / 10, row % 10)}\n")
                )
        );
        _box.Winnow("history", "import", "h.csv").Expect(0);
    }
}
