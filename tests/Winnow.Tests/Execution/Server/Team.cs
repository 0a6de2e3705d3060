using System.Diagnostics;
using System.Text.Json;

namespace Winnow.Tests.Execution.Server;

/// <summary>Real agents of one project on a real server.</summary>
public abstract class Team : IDisposable
{
    private readonly List<int> _started = [];

    protected Team(Postgres server)
    {
        Needs.Program("flock");
        Box.Variables["WINNOW_STORE"] = server.NewProject();
    }

    internal Sandbox Box { get; } = new();

    /// <summary>Resources are common to the whole server, so each test has its own.</summary>
    protected string Meter { get; } = $"meter-{Guid.NewGuid():N}";

    public virtual void Dispose()
    {
        Box.Program("sh", "-c", $"kill -KILL {string.Join(' ', _started.Where(id => !ScriptLab.IsGone($"{id}")))}");
        Box.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>
    /// Holds a file lock while a command runs, which the kernel frees however it dies, and notes if someone else has
    /// it.
    /// </summary>
    protected static string Holding(string resource, string command) =>
        $"exec 9> {resource}; flock -n 9 || echo $1 >> clashes; {command}";

    protected Process Agent(string name, params string[] more)
    {
        Process agent = Box.Start([
            "run",
            "--agent",
            name,
            "--json",
            .. more.Contains("--cycle") ? [] : new[] { "--cycle", "night" },
            .. more,
        ]);
        _started.Add(agent.Id);
        return agent;
    }

    protected void Signal(string signal, Process agent) =>
        Box.Program("sh", "-c", $"kill -{signal} {agent.Id}").Expect(0);

    protected string WaitFor(string file)
    {
        Sandbox.WaitUntil(() => Box.Lines(file).Length > 0);
        return Box.Lines(file)[0];
    }

    protected JsonElement Status() => Box.Winnow("status", "--json").Expect(0).Json;
}
