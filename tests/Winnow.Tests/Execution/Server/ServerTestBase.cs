using System.Diagnostics;
using System.Text.Json;

namespace Winnow.Tests.Execution.Server;

/// <summary>Real agents of one project on a real server.</summary>
public abstract class ServerTestBase : IDisposable
{
    /// <summary>A script that writes its process id to the file <c>pid</c>, and then hangs.</summary>
    protected const string Hang = "{ echo $$ > pid; sleep 300; }";

    /// <summary>
    /// A script that holds a file lock until it ends, which the kernel frees however it dies. If another test has the
    /// lock, it notes that in the file <c>clashes</c>.
    /// </summary>
    protected const string HoldMeter = "exec 9> meter; flock -n 9 || echo $1 >> clashes";

    private readonly List<int> _startedIds = [];

    protected ServerTestBase(Postgres server)
    {
        Needs.Program("flock");
        Box.Variables["WINNOW_STORE"] = server.NewProject();
    }

    internal Sandbox Box { get; } = new();

    /// <summary>Resources are common to the whole server, so each test has its own.</summary>
    protected string Meter { get; } = $"meter-{Guid.NewGuid():N}";

    protected string EveryTestUsesMeter =>
        $$"""
            resource = [{ name = '{{Meter}}' }]
            rule = [{ match = '*', uses = ['{{Meter}}'] }]
            """;

    public virtual void Dispose()
    {
        IEnumerable<int> stillRunning = _startedIds.Where(id => !ScriptLab.IsGone($"{id}"));
        Box.Program("sh", "-c", $"kill -KILL {string.Join(' ', stillRunning)}");
        Box.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>The agent joins the cycle <c>night</c>, unless the options name another.</summary>
    protected Process StartAgent(string name, params string[] options)
    {
        string[] defaultCycle = options.Contains("--cycle") ? [] : ["--cycle", "night"];
        Process agent = Box.Start(["run", "--agent", name, "--json", .. defaultCycle, .. options]);
        _startedIds.Add(agent.Id);
        return agent;
    }

    protected void Signal(string signal, Process agent) =>
        Box.Program("sh", "-c", $"kill -{signal} {agent.Id}").Expect(0);

    /// <summary>Waits until a script has written the file, and gives its first line.</summary>
    protected string WaitFor(string file)
    {
        Sandbox.WaitUntil(() => Box.Lines(file).Length > 0);
        return Box.Lines(file)[0];
    }

    protected JsonElement Status() => Box.Winnow("status", "--json").Expect(0).Json;

    private protected Finished RunAgent(string name, params string[] options) =>
        Sandbox.Wait(StartAgent(name, options));
}
