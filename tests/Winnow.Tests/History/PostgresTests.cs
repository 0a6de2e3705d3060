using Winnow.History;
using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Results;
using Winnow.Text;

namespace Winnow.Tests.History;

public sealed class PostgresTests(Postgres server) : StoreTests
{
    [Fact]
    public void A_copy_to_the_server_and_back_loses_nothing()
    {
        string[] names =
        [
            "'; DROP TABLE attempt; --",
            "nul \0 and \uFFFF0",
            "😀 \"q\" \\ $1 ?",
            new string('x', 20_000),
        ];
        using HistoryStore source = HistoryStore.Empty();
        source.Write(writer =>
        {
            (Cycle late, Cycle early) = (new("z", "abc", DateTimeOffset.UnixEpoch.AddYears(56)), new(names[1]));
            writer.Record(
                new Report(
                    "r",
                    "hash",
                    [
                        .. names.Select(
                            (name, i) =>
                                new Attempt(name, (Outcome)(i % 3), i == 0 ? null : 0.1 * i) { Retry = i, Part = 1 }
                        ),
                    ]
                ),
                late,
                false,
                names[0]
            );
            writer.AddUnrun(early, ["waiting"]);
            writer.AddChanges(early, ["b", "B", "é"]);
            writer.BeginRun(early);
            writer.BeginRun(late);
            writer.AddPlan(early, new StoredPlan(true, [1, 0, 2]), ["a", "b"]);
            writer.AddOutputs(late, [new(names[3], names[1])]);
            writer.AddOverrun(late, ["slow"]);
            writer.LearnCost("group", 0.25, 0.5);
        });
        static string Dump(HistoryStore store) =>
            System.Text.Json.JsonSerializer.Serialize(
                new object?[]
                {
                    store.Cycles().ToList(),
                    store.Reports().Select(report => $"{report}"),
                    store.RunnerCosts(),
                    store.Runs().Select(run => $"{run} {store.PlanOf(run.Cycle.Name)?.Packed.Length}"),
                    store.Awaited(),
                    store.FindRun(null),
                    store.Outputs("z"),
                    store.Overrun("z"),
                }
            );

        using HistoryStore shared = HistoryStore.Create(NewStore());
        using HistoryStore back = HistoryStore.Empty();
        shared.Write(writer => writer.Merge(source));
        back.Write(writer => writer.Merge(shared));
        Assert.Equal([Dump(source), Dump(source)], [Dump(shared), Dump(back)]);
        Assert.Equal(names, shared.Cycles().First().Attempts.Select(attempt => attempt.Test.Text));
    }

    [Fact]
    public void Projects_are_apart_and_the_same_history_gives_the_same_plan_in_either_store()
    {
        (string first, string second) = (NewStore(), NewStore());
        Box.Remember("1", [("a", "passed", 5), ("b", "failed", 2), ("c", "passed", 1)]);
        Box.Write("tests.txt", "a\nb\nc");
        Box.Winnow("history", "merge", Box.StorePath, "--store", first).Expect(0);
        string Plan(string store) =>
            Box.Winnow("plan", "--tests", "tests.txt", "--budget", "4s", "--json", "--store", store).Expect(0).Out;
        Assert.Equal(Plan(Box.StorePath), Plan(first));
        Assert.Equal(Plan("absent.db"), Plan(second));
        Assert.Contains("this project has no history", Box.Winnow("history", "merge", second).Expect(2).Error);
    }

    [Fact]
    public void A_newer_or_foreign_schema_is_refused()
    {
        string url = NewStore();
        using HistoryStore store = HistoryStore.Create(url);
        store.Server!.Execute("INSERT INTO winnow_format VALUES (999)");
        Assert.Contains("from a newer winnow", Assert.Throws<InputException>(() => HistoryStore.Open(url)).Message);
        store.Server.Execute("DROP TABLE winnow_format");
        Assert.Contains("not winnow's", Assert.Throws<InputException>(() => HistoryStore.Create(url)).Message);
    }

    [Fact]
    public void A_password_is_never_shown()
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
        Assert.All(commands, command =>
            Assert.DoesNotContain(
                "s3cret",
                Box.Winnow([.. command, "--json"]).Expect(2) is var run ? run.Out + run.Error : ""
            )
        );

        Box.Lab(["t"], "echo $WINNOW_STORE; echo ${WINNOW_STORE#*lab:} $PGPASSWORD; exit 1");
        Box.Variables["PGPASSWORD"] = "another s3cret";
        Box.Variables["WINNOW_STORE"] = url;
        Finished failed = Box.Winnow("run", "--json").Expect(1);
        Assert.Contains("lab:***@127.0.0.1", failed.Error);
        Assert.DoesNotContain("s3cret", failed.Out + failed.Error);
    }

    [Theory]
    [InlineData(
        "postgres://u:p%40ss@db:6000/lab?project=a.b&sslmode=verify-full",
        "postgresql://u@db:6000/lab?project=a.b",
        "p@ss"
    )]
    [InlineData("postgresql://u:p@ss@[::1]/lab", "postgresql://u@::1:5432/lab?project=default", "p@ss")]
    [InlineData(
        "postgresql:///lab?host=/run/postgresql&password=x%26y",
        "postgresql:///run/postgresql:5432/lab?project=default",
        "x&y"
    )]
    public void Urls_are_read_as_libpq_reads_them(string url, string shown, string password)
    {
        Assert.Equal((shown, password), (new PostgresUrl(url).Shown, new PostgresUrl(url).Settings.Password));
        Assert.DoesNotMatch("p%40ss|p@ss|x%26y", Secrets.Hide($"no such file {url} here"));
    }

    protected override string NewStore() => server.NewProject();
}
