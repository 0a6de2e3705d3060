using System.Diagnostics;
using Winnow.Text;

namespace Winnow.Tests.Execution.Server;

/// <summary>These stop the server, so they have their own.</summary>
public sealed class OutageTests(Postgres server) : Team(server), IClassFixture<Postgres>
{
    private readonly Postgres _server = server;

    [Fact]
    public void Sixteen_agents_record_each_test_once_and_never_share_a_resource_through_kills_and_a_restart()
    {
        string[] tests = [.. ScriptLab.Named("meter", 30), .. ScriptLab.Named("t", 170)];
        Box.Lab(
            tests,
            $$"""
            echo $WINNOW_AGENT >> seen-$WINNOW_AGENT
            until [ -e go ]; do sleep 0.2; done
            case $1 in meter*) {{Holding(
                "meter",
                "if mkdir once; then echo $WINNOW_AGENT > holder; sleep 300; fi; sleep 0.05"
            )}};; *) sleep 0.3;; esac
            """,
            $"agents = 16\nresource = [{{ name = '{Meter}' }}]\nrule = [{{ match = 'meter*', uses = ['{Meter}'] }}]"
        );
        Dictionary<string, Process> agents = Enumerable
            .Range(1, 16)
            .Select(number => $"agent-{number}")
            .ToDictionary(name => name, name => Agent(name, "--lease", "12s", "--wait", "3m"));
        Dictionary<string, Task<Finished>> ends = agents.ToDictionary(
            agent => agent.Key,
            agent => Task.Factory.StartNew(() => Sandbox.Wait(agent.Value), TaskCreationOptions.LongRunning)
        );
        Array.ForEach([.. agents.Keys], name => WaitFor($"seen-{name}"));
        Box.Write("go", "");

        string holder = WaitFor("holder");
        string[] doomed = [holder, .. agents.Keys.Except([holder]).Take(3)];
        Array.ForEach(doomed, name => agents[name].Kill());
        Sandbox.WaitUntil(() => Box.Lines("log").Length > 80);
        _server.Stop();
        _server.Start();

        Assert.All(agents.Keys.Except(doomed), name =>
            Assert.Equal(tests, ends[name].Result.Expect(0).Tests("passed").Order())
        );
        Assert.Empty(Box.Lines("clashes"));
        Assert.Equal(tests, Box.Recorded());
    }

    [Fact]
    public void An_agent_stops_a_test_whose_lock_it_may_have_lost_and_runs_it_again()
    {
        Box.Lab(
            ["m"],
            "[ -e pid ] || { echo $$ > pid; sleep 300; }",
            $"resource = [{{ name = '{Meter}' }}]\nrule = [{{ match = '*', uses = ['{Meter}'] }}]"
        );
        Process agent = Agent("x", "--lease", "4s");
        string test = WaitFor("pid");
        _server.Stop();
        Sandbox.WaitUntil(() => ScriptLab.IsGone(test));
        _server.Start();
        Assert.Equal(["m"], Sandbox.Wait(agent).Expect(0).Tests("passed"));
        Assert.Equal(["m"], Box.Recorded());
    }

    [Fact]
    public void Results_wait_on_disk_through_a_long_outage()
    {
        Box.Lab(["t"], "echo $$ > pid; until [ -e down ]; do sleep 0.05; done; exit 1");
        Process agent = Agent("x", "--wait", "1s");
        WaitFor("pid");
        _server.Stop();
        Box.Write("down", "");
        Finished cut = Sandbox.Wait(agent);
        _server.Start();
        Assert.Contains("Results wait in", cut.Expect(3).Out);
        Assert.Contains("now delivered: 1", Box.Winnow("record").Expect(0).Out);
        Assert.Equal(["t"], Box.Recorded());
        Assert.Equal(1, Status().GetProperty("failed").GetInt32());
        Assert.Empty(Directory.GetFiles(Box[".winnow"], "*.json", SearchOption.AllDirectories));
    }
}
