using System.Diagnostics;

namespace Winnow.Tests.Execution.Server;

/// <summary>These stop the server, so they have their own.</summary>
public sealed class OutageTests(Postgres server) : ServerTestBase(server), IClassFixture<Postgres>
{
    private readonly Postgres _server = server;

    [Fact]
    public void Sixteen_agents_record_each_test_once_and_never_share_a_resource_through_kills_and_a_restart()
    {
        // Every agent waits in its first test for the file go. The first test to get the meter hangs with it.
        const string Script = $"""
            echo $WINNOW_AGENT >> seen-$WINNOW_AGENT
            until [ -e go ]; do sleep 0.2; done
            case $1 in
                meter*)
                    {HoldMeter}
                    if mkdir once; then echo $WINNOW_AGENT > holder; sleep 300; fi
                    sleep 0.05;;
                *) sleep 0.3;;
            esac
            """;
        string settings = $$"""
            agents = 16
            resource = [{ name = '{{Meter}}' }]
            rule = [{ match = 'meter*', uses = ['{{Meter}}'] }]
            """;
        string[] tests = [.. ScriptLab.Named("meter", 30), .. ScriptLab.Named("t", 170)];
        Box.Lab(tests, Script, settings);
        List<RunningAgent> agents = StartAgentsAndWaitForEach(count: 16);
        Box.Write("go", "");

        string holderName = WaitFor("holder");
        RunningAgent holder = agents.Single(agent => agent.Name == holderName);
        RunningAgent[] killed = [holder, .. agents.Except([holder]).Take(3)];
        foreach (RunningAgent agent in killed)
        {
            agent.Process.Kill();
        }

        Sandbox.WaitUntil(() => Box.Lines("log").Length > 80);
        _server.Stop();
        _server.Start();

        Finished[] survivors = [.. agents.Except(killed).Select(agent => agent.WaitForEnd())];
        Assert.All(survivors, run => Assert.Equal(tests, run.Expect(0).Tests("passed").Order()));
        Assert.Empty(Box.Lines("clashes"));
        Assert.Equal(tests, Box.Recorded());
    }

    [Fact]
    public void An_agent_stops_a_test_whose_lock_it_may_have_lost_and_runs_it_again()
    {
        const string HangTheFirstTime = $"[ -e pid ] || {Hang}";
        Box.Lab(["m"], HangTheFirstTime, EveryTestUsesMeter);
        Process agent = StartAgent("x", "--lease", "4s");
        string testPid = WaitFor("pid");

        _server.Stop();
        Sandbox.WaitUntil(() => ScriptLab.IsGone(testPid));
        _server.Start();

        Finished run = Sandbox.Wait(agent).Expect(0);
        Assert.Equal(["m"], run.Tests("passed"));
        Assert.Equal(["m"], Box.Recorded());
    }

    [Fact]
    public void Results_wait_on_disk_through_a_long_outage()
    {
        const string FailOnceTheServerIsDown = """
            echo $$ > pid
            until [ -e down ]; do sleep 0.05; done
            exit 1
            """;
        Box.Lab(["t"], FailOnceTheServerIsDown);
        Process agent = StartAgent("x", "--wait", "1s");
        WaitFor("pid");

        _server.Stop();
        Box.Write("down", "");
        Finished cutOff = Sandbox.Wait(agent);
        _server.Start();
        Assert.Contains("Results wait in", cutOff.Expect(3).Out);

        Finished record = Box.Winnow("record").Expect(0);
        Assert.Contains("now delivered: 1", record.Out);
        Assert.Equal(["t"], Box.Recorded());
        Assert.Equal(1, Status().GetProperty("failed").GetInt32());
        Assert.Empty(Directory.GetFiles(Box[".winnow"], "*.json", SearchOption.AllDirectories));
    }

    /// <summary>Returns once every agent is inside a test.</summary>
    private List<RunningAgent> StartAgentsAndWaitForEach(int count)
    {
        var agents = new List<RunningAgent>();
        for (int number = 1; number <= count; number++)
        {
            string name = $"agent-{number}";
            Process process = StartAgent(name, "--lease", "12s", "--wait", "3m");

            // Its output is read from the start, so that a full pipe cannot block it.
            Task<Finished> end = Task.Factory.StartNew(() => Sandbox.Wait(process), TaskCreationOptions.LongRunning);
            agents.Add(new RunningAgent(name, process, end));
        }

        foreach (RunningAgent agent in agents)
        {
            WaitFor($"seen-{agent.Name}");
        }

        return agents;
    }

    private sealed record RunningAgent(string Name, Process Process, Task<Finished> End)
    {
        public Finished WaitForEnd() => End.Result;
    }
}
