using System.Diagnostics;
using System.Text.Json;
using Winnow.Text;

namespace Winnow.Tests.Execution.Server;

public sealed class CycleTests(Postgres server) : Team(server)
{
    private const string TwoRobots =
        "agent = [{ name = 'a' }, { name = 'b', tags = ['paint'] }]\nrule = [{ match = 'paint*', needs = ['paint'] }]";

    [Fact]
    public void An_agent_takes_over_what_it_can_from_an_absent_one_which_may_still_finish_the_cycle()
    {
        string[] plain = ScriptLab.Named("t", 6);
        Box.Lab([.. plain, "paint"], "[ $1 != t003 ]", TwoRobots);
        Finished alone = Sandbox.Wait(Agent("a", "--wait", "1s", "--retries", "1")).Expect(3);
        Assert.Equal(
            [
                ["paint"],
                ["t003"],
            ],
            [alone.Tests("missing"), alone.Tests("failed")]
        );
        Assert.Contains("b never came", alone.Out);
        Assert.Equal("incomplete", Status().GetProperty("status").GetString());
        Assert.Contains("still has work on offer", Box.Winnow("run", "--rest").Expect(2).Error);

        Box.TakeLog();
        Assert.Equal(6, Sandbox.Wait(Agent("b")).Expect(1).Tests("passed").Length);
        Assert.Equal(["paint"], Box.TakeLog());
        Assert.Equal(["paint", .. plain[..3], .. plain[2..]], Box.Recorded());
    }

    [Fact]
    public void A_dead_agents_test_is_stopped_and_named_if_no_other_can_take_it()
    {
        Box.Lab(["paint", "t"], "[ $1 = t ] || { echo $$ > pid; sleep 300; }", TwoRobots);
        (Process a, Process b) = (Agent("a", "--lease", "2s"), Agent("b", "--lease", "2s"));
        string test = WaitFor("pid");
        b.Kill();
        Finished rest = Sandbox.Wait(a).Expect(3);
        Assert.Equal(["paint"], rest.Tests("missing"));
        Assert.Contains("b died", rest.Out);
        Sandbox.WaitUntil(() => ScriptLab.IsGone(test));
    }

    [Fact]
    public void A_suspended_agents_test_is_stopped_before_its_lock_goes_to_another()
    {
        Box.Lab(
            ["m"],
            Holding("meter", "[ $WINNOW_AGENT = second ] || { echo $$ > pid; sleep 300; }"),
            $"resource = [{{ name = '{Meter}' }}]\nrule = [{{ match = '*', uses = ['{Meter}'] }}]"
        );
        Process first = Agent("first", "--lease", "6s");
        WaitFor("pid");
        JsonElement hold = Status()
            .GetProperty("holds")
            .EnumerateArray()
            .Single(held => held.GetProperty("resource").GetString() == Meter);
        Assert.Equal(("first", "m"), (hold.GetProperty("agent").GetString(), hold.GetProperty("test").GetString()));
        Signal("STOP", first);
        Sandbox.Wait(Agent("second", "--lease", "6s")).Expect(0);
        Signal("CONT", first);
        Assert.Contains("lost touch", Sandbox.Wait(first).Expect(0).Error);
        Assert.Empty(Box.Lines("clashes"));
        Assert.Equal(["m"], Box.Recorded());
    }

    [Fact]
    public void Concurrent_cycles_share_resources_in_any_order_without_deadlock()
    {
        string[] tests = [.. ScriptLab.Named("a", 3), .. ScriptLab.Named("ab", 3), .. ScriptLab.Named("b", 3)];
        Box.Lab(
            tests,
            "case $1 in a*) exec 8> a; flock -n 8 || echo $1 >> clashes;; esac; case $1 in *b*) exec 9> b; flock -n 9 || echo $1 >> clashes;; esac; sleep 0.05",
            $"agents = 2\nresource = [{{ name = 'a{Meter}' }}, {{ name = 'b{Meter}' }}]\nrule = [{{ match = 'a*', uses = ['a{Meter}'] }}, {{ match = '*b*', uses = ['b{Meter}'] }}]"
        );
        Process[] agents =
        [
            Agent("x", "--cycle", "one"),
            Agent("y", "--cycle", "one"),
            Agent("x", "--cycle", "two"),
            Box.Start("run", "--json"),
        ];
        Assert.All(agents, agent => Assert.Equal(9, Sandbox.Wait(agent).Expect(0).Tests("passed").Length));
        Assert.Empty(Box.Lines("clashes"));
        Assert.Equal(27, Box.Recorded().Length);
    }

    [Fact]
    public void Order_and_togetherness_hold_across_machines()
    {
        Box.Lab(
            ["setup", "pair1", "pair2", "pair3", "x", "y"],
            "case $1 in setup) sleep 1; touch ready;; pair*) [ -e ready ] && echo $WINNOW_AGENT >> agents && sleep 0.3;; *) [ -e ready ];; esac",
            "rule = [{ match = '*', after = ['setup'] }, { match = 'pair*', together = true }]"
        );
        Process[] shards =
        [
            .. Enumerable.Range(1, 3).Select(index => Box.Start("run", "--shard", $"{index}/3", "--cycle", "c")),
        ];
        Assert.All(shards, shard => Assert.Contains("6 passed", Sandbox.Wait(shard).Expect(0).Out));
        Assert.Single(Box.Lines("agents").Distinct());
    }

    [Fact]
    public void The_budget_excuses_an_agents_own_tests_and_not_those_of_one_that_never_came()
    {
        Box.Lab(ScriptLab.Named("t", 8), "sleep 0.6");
        Box.Remember("0", ScriptLab.Named("t", 8).Select(test => (test, "passed", 0.1)));
        Box.Winnow("history", "merge", Box.StorePath).Expect(0);
        Finished half = Sandbox.Wait(Agent("agent-1", "--agents", "2", "--budget", "1s", "--wait", "1s")).Expect(3);
        Assert.Equal(
            (4, 4),
            (half.Tests("missing").Length, half.Tests("passed").Length + half.Tests("leftOut").Length)
        );
        Finished whole = Sandbox.Wait(Agent("agent-2")).Expect(0);
        Assert.InRange(whole.Tests("passed").Length, 2, 4);
        Assert.Equal(8, whole.Tests("passed").Length + whole.Tests("leftOut").Length);
    }

    [Fact]
    public void An_interrupted_agent_hands_its_work_back_at_once_and_a_stranger_is_refused()
    {
        Box.Lab(["a", "b"], "[ $WINNOW_AGENT = second ] || { echo $$ > pid; sleep 300; }");
        Process first = Agent("first", "--lease", "1h");
        WaitFor("pid");
        Assert.Contains(
            "another process is running as 'first'",
            Sandbox.Wait(Agent("first", "--lease", "1s")).Expect(3).Out
        );
        Box.Write("tests.txt", "a\nb\nc");
        Assert.Contains("it lacks 'c'", Sandbox.Wait(Agent("second")).Expect(3).Error);
        Box.Write("tests.txt", "a\nb");
        Signal("TERM", first);
        Assert.Equal(2, Sandbox.Wait(first).Expect(3).Tests("stopped").Length);
        Assert.Equal(2, Sandbox.Wait(Agent("second")).Expect(0).Tests("passed").Length);
    }

    [Fact]
    public void Waiting_for_another_cycles_resource_does_not_use_up_the_budget()
    {
        Box.Lab(
            ["m"],
            "[ $WINNOW_AGENT = second ] || { echo $$ > pid; until [ -e go ]; do sleep 0.05; done; }",
            $"resource = [{{ name = '{Meter}' }}]\nrule = [{{ match = '*', uses = ['{Meter}'] }}]"
        );
        Process first = Agent("first", "--cycle", "other");
        WaitFor("pid");
        Process second = Agent("second", "--budget", "1s");
        while (second.StandardError.ReadLine() is { } line && !line.Contains("which is with first of cycle other"))
        {
            Assert.DoesNotContain("PASS", line);
        }

        Box.Write("go", "");
        Assert.All([first, second], agent => Assert.Equal(["m"], Sandbox.Wait(agent).Expect(0).Tests("passed")));
    }

    [Fact]
    public void Another_commit_does_not_inherit_a_cycles_verdict()
    {
        Box.Lab(["t"], "true");
        Box.Commit();
        Sandbox.Wait(Agent("x")).Expect(0);
        Assert.Contains("no test ran here", Sandbox.Wait(Agent("x")).Expect(0).Error);
        Box.Commit();
        Assert.Contains("is of commit", Sandbox.Wait(Agent("x")).Expect(3).Error);
    }

    [Fact]
    public void Quick_tests_share_claims_and_still_run_once_each()
    {
        string[] tests = ScriptLab.Named("t", 60);
        Box.Lab(tests, "[ $1 != t030 ]", "agents = 2");
        Box.Remember("0", tests.Select(test => (test, "passed", 0.05)));
        Box.Winnow("history", "merge", Box.StorePath).Expect(0);
        Assert.Equal(["t030"], Sandbox.Wait(Agent("x")).Expect(1).Tests("failed"));
        Assert.Equal(tests, Box.TakeLog());
        using var store = Winnow.History.HistoryStore.Open(Box.Variables["WINNOW_STORE"]);
        Assert.InRange(
            store
                .Server!["SELECT count(*) FROM winnow.result r JOIN winnow.cycle c ON c.id = r.cycle WHERE project = ?"]
                .With(store.Server.Url.Project)
                .Scalar()!
                .Value,
            2,
            50
        );
    }

    [Fact]
    public void Fail_fast_stops_the_whole_cycle()
    {
        Box.Lab(["a", "b", "c"], "exit 1");
        Assert.Equal(2, Sandbox.Wait(Agent("x", "--fail-fast")).Expect(1).Tests("stopped").Length);
        Sandbox.Wait(Agent("y")).Expect(1);
        Assert.Single(Box.TakeLog());
    }
}
