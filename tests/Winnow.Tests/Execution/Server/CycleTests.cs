using System.Diagnostics;
using System.Text.Json;
using Winnow.History;

namespace Winnow.Tests.Execution.Server;

public sealed class CycleTests(Postgres server) : ServerTestBase(server)
{
    private const string OnlyBPaints = """
        agent = [{ name = 'a' }, { name = 'b', tags = ['paint'] }]
        rule = [{ match = 'paint*', needs = ['paint'] }]
        """;

    private const string HangUnlessOnSecond = $"[ $WINNOW_AGENT = second ] || {Hang}";

    [Fact]
    public void An_agent_takes_over_what_it_can_from_an_absent_one_which_may_still_finish_the_cycle()
    {
        Box.Lab([.. ScriptLab.Named("t", 6), "paint"], "[ $1 != t003 ]", OnlyBPaints);

        Finished alone = RunAgent("a", "--wait", "1s", "--retries", "1").Expect(3);
        Assert.Equal(["paint"], alone.Tests("missing"));
        Assert.Equal(["t003"], alone.Tests("failed"));
        Assert.Contains("b never came", alone.Out);
        Assert.Equal("incomplete", Status().GetProperty("status").GetString());

        Finished rest = Box.Winnow("run", "--rest").Expect(2);
        Assert.Contains("still has work on offer", rest.Error);

        Box.TakeLog();
        Finished latecomer = RunAgent("b").Expect(1);
        Assert.Equal(6, latecomer.Tests("passed").Length);
        Assert.Equal(["paint"], Box.TakeLog());

        // The test that failed was tried twice.
        Assert.Equal(["paint", "t001", "t002", "t003", "t003", "t004", "t005", "t006"], Box.Recorded());
    }

    [Fact]
    public void A_dead_agents_test_is_stopped_and_named_if_no_other_can_take_it()
    {
        Box.Lab(["paint", "t"], $"[ $1 = t ] || {Hang}", OnlyBPaints);
        Process a = StartAgent("a", "--lease", "2s");
        Process b = StartAgent("b", "--lease", "2s");
        string testPid = WaitFor("pid");

        b.Kill();

        Finished survivor = Sandbox.Wait(a).Expect(3);
        Assert.Equal(["paint"], survivor.Tests("missing"));
        Assert.Contains("b died", survivor.Out);
        Sandbox.WaitUntil(() => ScriptLab.IsGone(testPid));
    }

    [Fact]
    public void A_suspended_agents_test_is_stopped_before_its_lock_goes_to_another()
    {
        Box.Lab(["m"], $"{HoldMeter}; {HangUnlessOnSecond}", EveryTestUsesMeter);
        Process first = StartAgent("first", "--lease", "6s");
        WaitFor("pid");
        IEnumerable<JsonElement> holds = Status().GetProperty("holds").EnumerateArray();
        JsonElement meterHold = holds.Single(hold => hold.GetProperty("resource").GetString() == Meter);
        Assert.Equal("first", meterHold.GetProperty("agent").GetString());
        Assert.Equal("m", meterHold.GetProperty("test").GetString());

        Signal("STOP", first);
        RunAgent("second", "--lease", "6s").Expect(0);
        Signal("CONT", first);

        Finished resumed = Sandbox.Wait(first).Expect(0);
        Assert.Contains("lost touch", resumed.Error);
        Assert.Empty(Box.Lines("clashes"));
        Assert.Equal(["m"], Box.Recorded());
    }

    [Fact]
    public void Concurrent_cycles_share_resources_in_any_order_without_deadlock()
    {
        const string Script = """
            case $1 in a*) exec 8> a; flock -n 8 || echo $1 >> clashes;; esac
            case $1 in *b*) exec 9> b; flock -n 9 || echo $1 >> clashes;; esac
            sleep 0.05
            """;
        string settings = $$"""
            agents = 2
            resource = [{ name = 'a{{Meter}}' }, { name = 'b{{Meter}}' }]
            rule = [{ match = 'a*', uses = ['a{{Meter}}'] }, { match = '*b*', uses = ['b{{Meter}}'] }]
            """;
        string[] tests = [.. ScriptLab.Named("a", 3), .. ScriptLab.Named("ab", 3), .. ScriptLab.Named("b", 3)];
        Box.Lab(tests, Script, settings);

        // The last process makes a third cycle of its own.
        Process[] agents =
        [
            StartAgent("x", "--cycle", "one"),
            StartAgent("y", "--cycle", "one"),
            StartAgent("x", "--cycle", "two"),
            Box.Start("run", "--json"),
        ];

        Finished[] runs = [.. agents.Select(Sandbox.Wait)];
        Assert.All(runs, run => Assert.Equal(9, run.Expect(0).Tests("passed").Length));
        Assert.Empty(Box.Lines("clashes"));
        Assert.Equal(27, Box.Recorded().Length);
    }

    [Fact]
    public void Order_and_togetherness_hold_across_machines()
    {
        const string Script = """
            case $1 in
                setup) sleep 1; touch ready;;
                pair*) [ -e ready ] && echo $WINNOW_AGENT >> agents && sleep 0.3;;
                *) [ -e ready ];;
            esac
            """;
        const string Settings = "rule = [{ match = '*', after = ['setup'] }, { match = 'pair*', together = true }]";
        Box.Lab(["setup", "pair1", "pair2", "pair3", "x", "y"], Script, Settings);

        Process[] shards =
        [
            Box.Start("run", "--shard", "1/3", "--cycle", "c"),
            Box.Start("run", "--shard", "2/3", "--cycle", "c"),
            Box.Start("run", "--shard", "3/3", "--cycle", "c"),
        ];

        Finished[] runs = [.. shards.Select(Sandbox.Wait)];
        Assert.All(runs, run => Assert.Contains("6 passed", run.Expect(0).Out));
        Assert.Single(Box.Lines("agents").Distinct());
    }

    [Fact]
    public void The_budget_excuses_an_agents_own_tests_and_not_those_of_one_that_never_came()
    {
        string[] tests = ScriptLab.Named("t", 8);
        Box.Lab(tests, "sleep 0.6");
        RememberOnServer(tests, seconds: 0.1);

        Finished half = RunAgent("agent-1", "--agents", "2", "--budget", "1s", "--wait", "1s").Expect(3);
        Assert.Equal(4, half.Tests("missing").Length);
        Assert.Equal(4, half.Tests("passed").Length + half.Tests("leftOut").Length);

        Finished whole = RunAgent("agent-2").Expect(0);
        Assert.InRange(whole.Tests("passed").Length, 2, 4);
        Assert.Equal(8, whole.Tests("passed").Length + whole.Tests("leftOut").Length);
    }

    [Fact]
    public void An_interrupted_agent_hands_its_work_back_at_once()
    {
        Process first = StartFirstAgentAndLetItHang();

        AssertInterruptHandsOverBothTests(first);
    }

    [Fact]
    public void A_stranger_is_refused_and_does_the_cycle_no_harm()
    {
        Process first = StartFirstAgentAndLetItHang();

        Finished sameName = RunAgent("first", "--lease", "1s").Expect(3);
        Assert.Contains("another process is running as 'first'", sameName.Out);

        Box.Write("tests.txt", "a\nb\nc");
        Finished otherTests = RunAgent("second").Expect(3);
        Assert.Contains("it lacks 'c'", otherTests.Error);

        Box.Write("tests.txt", "a\nb");
        AssertInterruptHandsOverBothTests(first);
    }

    [Fact]
    public void Waiting_for_another_cycles_resource_does_not_use_up_the_budget()
    {
        const string Script = """
            if [ $WINNOW_AGENT != second ]; then
                echo $$ > pid
                until [ -e go ]; do sleep 0.05; done
            fi
            """;
        Box.Lab(["m"], Script, EveryTestUsesMeter);
        Process first = StartAgent("first", "--cycle", "other");
        WaitFor("pid");

        Process second = StartAgent("second", "--budget", "1s");
        AssertNothingPassesUntil(second, "which is with first of cycle other");
        Box.Write("go", "");

        Finished holder = Sandbox.Wait(first);
        Finished waiter = Sandbox.Wait(second);
        Assert.Equal(["m"], holder.Expect(0).Tests("passed"));
        Assert.Equal(["m"], waiter.Expect(0).Tests("passed"));
    }

    [Fact]
    public void Another_commit_does_not_inherit_a_cycles_verdict()
    {
        Box.Lab(["t"], "true");
        Box.Commit();
        RunAgent("x").Expect(0);

        Finished atSameCommit = RunAgent("x").Expect(0);
        Assert.Contains("no test ran here", atSameCommit.Error);

        Box.Commit();
        Finished atNextCommit = RunAgent("x").Expect(3);
        Assert.Contains("is of commit", atNextCommit.Error);
    }

    [Fact]
    public void Quick_tests_share_claims_and_still_run_once_each()
    {
        string[] tests = ScriptLab.Named("t", 60);
        Box.Lab(tests, "[ $1 != t030 ]", "agents = 2");
        RememberOnServer(tests, seconds: 0.05);

        Finished run = RunAgent("x").Expect(1);

        Assert.Equal(["t030"], run.Tests("failed"));
        Assert.Equal(tests, Box.TakeLog());
        Assert.InRange(CountResultRows(), 2, 50);
    }

    [Fact]
    public void Fail_fast_stops_the_whole_cycle()
    {
        Box.Lab(["a", "b", "c"], "exit 1");

        Finished first = RunAgent("x", "--fail-fast").Expect(1);
        RunAgent("y").Expect(1);

        Assert.Equal(2, first.Tests("stopped").Length);
        Assert.Single(Box.TakeLog());
    }

    /// <summary>Reads the agent's progress up to the line with the message.</summary>
    private static void AssertNothingPassesUntil(Process agent, string message)
    {
        string? line = agent.StandardError.ReadLine();
        while (line is not null && !line.Contains(message))
        {
            Assert.DoesNotContain("PASS", line);
            line = agent.StandardError.ReadLine();
        }
    }

    /// <summary>Its lease is too long to run out, so no other agent gets its work unless it hands it back.</summary>
    private Process StartFirstAgentAndLetItHang()
    {
        Box.Lab(["a", "b"], HangUnlessOnSecond);
        Process first = StartAgent("first", "--lease", "1h");
        WaitFor("pid");
        return first;
    }

    private void AssertInterruptHandsOverBothTests(Process first)
    {
        Signal("TERM", first);
        Finished interrupted = Sandbox.Wait(first).Expect(3);
        Assert.Equal(2, interrupted.Tests("stopped").Length);

        Finished second = RunAgent("second").Expect(0);
        Assert.Equal(2, second.Tests("passed").Length);
    }

    private void RememberOnServer(string[] tests, double seconds)
    {
        Box.Remember("0", tests.Select(test => (test, "passed", seconds)));
        Box.Winnow("history", "merge", Box.StorePath).Expect(0);
    }

    private long CountResultRows()
    {
        const string Query =
            "SELECT count(*) FROM winnow.result r JOIN winnow.cycle c ON c.id = r.cycle WHERE project = ?";
        using HistoryStore store = HistoryStore.Open(Box.Variables["WINNOW_STORE"]);
        string project = store.Server!.Url.Project;
        long? count = store.Server[Query].With(project).Scalar();
        return count!.Value;
    }
}
