using System.Text.Json;
using Winnow.History;
using Winnow.Model;
using Winnow.Results;

namespace Winnow.Tests.History;

public sealed class PostgresTests(Postgres server) : StoreTests
{
    private const string LikeSql = "'; DROP TABLE attempt; --";
    private const string WithNul = "nul \0 and \uFFFF0";
    private const string WithPlaceholders = "😀 \"q\" \\ $1 ?";

    private static readonly string VeryLong = new('x', 20_000);
    private static readonly string[] AwkwardNames = [LikeSql, WithNul, WithPlaceholders, VeryLong];

    [Fact]
    public void A_copy_to_the_server_and_back_loses_nothing()
    {
        using HistoryStore source = HistoryStore.Empty();
        using HistoryStore shared = HistoryStore.Create(NewStore());
        using HistoryStore back = HistoryStore.Empty();
        source.Write(FillEveryTable);

        shared.Write(writer => writer.Merge(source));
        back.Write(writer => writer.Merge(shared));

        Assert.Equal(Describe(source), Describe(shared));
        Assert.Equal(Describe(source), Describe(back));
        Assert.Equal(AwkwardNames, shared.Cycles().First().Attempts.Select(attempt => attempt.Test.Text));
    }

    [Fact]
    public void The_same_history_gives_the_same_plan_in_either_store()
    {
        string project = NewProjectWithHistory();

        Assert.Equal(PlanFrom(Box.StorePath), PlanFrom(project));
    }

    [Fact]
    public void A_project_sees_nothing_of_another()
    {
        NewProjectWithHistory();
        string other = NewStore();

        Assert.Equal(PlanFrom("absent.db"), PlanFrom(other));
        Finished merge = Box.Winnow("history", "merge", other).Expect(2);
        Assert.Contains("this project has no history", merge.Error);
    }

    [Fact]
    public void A_newer_schema_is_refused()
    {
        string url = NewStore();
        using HistoryStore store = HistoryStore.Create(url);
        store.Server!.Execute("INSERT INTO winnow_format VALUES (999)");

        InputException error = Assert.Throws<InputException>(() => HistoryStore.Open(url));

        Assert.Contains("from a newer winnow", error.Message);
    }

    [Fact]
    public void A_foreign_schema_is_refused()
    {
        string url = NewStore();
        using HistoryStore store = HistoryStore.Create(url);
        store.Server!.Execute("DROP TABLE winnow_format");

        InputException error = Assert.Throws<InputException>(() => HistoryStore.Create(url));

        Assert.Contains("not winnow's", error.Message);
    }

    [Fact]
    public void No_error_shows_a_password()
    {
        string url = NewStore();
        string[][] commands =
        [
            ["status", "--store", url],
            ["status", url],
            ["history", "import", url],
            ["history", "export", "--store", url.Replace("s3cret", "s3cret-wrong")],
            ["history", "export", "--store", url.Replace("%40", "/")],
            ["history", "export", "--store", $"{url}&s3cret"],
            ["history", "export", "--store", "Host=x;Password=s3cret"],
        ];
        foreach (string[] command in commands)
        {
            Finished refused = Box.Winnow([.. command, "--json"]).Expect(2);

            Assert.DoesNotContain("s3cret", refused.Out + refused.Error);
        }
    }

    [Fact]
    public void A_password_that_a_test_prints_is_hidden()
    {
        Box.Lab(["t"], "echo $WINNOW_STORE; echo ${WINNOW_STORE#*lab:} $PGPASSWORD; exit 1");
        Box.Variables["PGPASSWORD"] = "another s3cret";
        Box.Variables["WINNOW_STORE"] = NewStore();

        Finished failed = Box.Winnow("run", "--json").Expect(1);

        Assert.Contains("lab:***@127.0.0.1", failed.Error);
        Assert.DoesNotContain("s3cret", failed.Out + failed.Error);
    }

    protected override string NewStore() => server.NewProject();

    private static void FillEveryTable(HistoryWriter writer)
    {
        var late = new Cycle("z", "abc", DateTimeOffset.UnixEpoch.AddYears(56));
        var early = new Cycle(WithNul);
        List<Attempt> attempts =
        [
            new(new TestId(LikeSql), Outcome.Passed, Duration: null) { Retry = 0, Part = 1 },
            new(new TestId(WithNul), Outcome.Failed, 0.1) { Retry = 1, Part = 1 },
            new(new TestId(WithPlaceholders), Outcome.Skipped, 0.2) { Retry = 2, Part = 1 },
            new(new TestId(VeryLong), Outcome.Passed, 0.1 * 3) { Retry = 3, Part = 1 },
        ];
        writer.Record(new Report("r", "hash", attempts), late, cycleWasNamed: false, agent: LikeSql);
        writer.AddUnrun(early, [new TestId("waiting")]);
        writer.AddChanges(early, ["b", "B", "é"]);
        writer.BeginRun(early);
        writer.BeginRun(late);
        writer.AddPlan(early, new PlanBlob(Pinned: true, [1, 0, 2]), awaited: ["a", "b"]);
        writer.AddOutputs(late, [KeyValuePair.Create(new TestId(VeryLong), WithNul)]);
        writer.AddOverrun(late, [new TestId("slow")]);
        writer.LearnCost("group", startup: 0.25, pace: 0.5);
    }

    /// <summary>All that <see cref="FillEveryTable"/> writes, as text to compare.</summary>
    private static string Describe(HistoryStore store)
    {
        object?[] contents =
        [
            store.Cycles().ToList(),
            store.Reports().Select(report => $"{report}"),
            store.RunnerCosts(),
            store.Runs().Select(run => $"{run} {store.PlanOf(run.Cycle.Name)?.Packed.Length}"),
            store.Awaited(),
            store.FindRun(null),
            store.Outputs("z").ToList(),
            store.Overrun("z"),
        ];
        return JsonSerializer.Serialize(contents);
    }

    /// <summary>Fills the sandbox's own store, and returns the URL of a copy on the server.</summary>
    private string NewProjectWithHistory()
    {
        string url = NewStore();
        Box.Remember("1", [("a", "passed", 5), ("b", "failed", 2), ("c", "passed", 1)]);
        Box.Winnow("history", "merge", Box.StorePath, "--store", url).Expect(0);
        return url;
    }

    private string PlanFrom(string store)
    {
        Box.Write("tests.txt", "a\nb\nc");
        return Box.Winnow("plan", "--tests", "tests.txt", "--budget", "4s", "--json", "--store", store).Expect(0).Out;
    }
}
