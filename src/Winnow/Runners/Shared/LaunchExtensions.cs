using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Shared;

/// <summary>Makes one use of a tool out of the command that starts it.</summary>
internal static class LaunchExtensions
{
    /// <summary>The launch with further arguments.</summary>
    public static Launch With(this Launch launch, params IEnumerable<string> arguments)
    {
        return launch with { Arguments = [.. launch.Arguments, .. arguments] };
    }

    /// <summary>
    /// The launch with the agent's variables. Its own stand, because winnow needs them to read the tool.
    /// </summary>
    public static Launch On(this Launch launch, Agent agent)
    {
        Dictionary<string, string> variables = Launch.Variables(agent);
        foreach ((string name, string value) in launch.Environment)
        {
            variables[name] = value;
        }

        return launch with
        {
            Environment = variables,
        };
    }

    /// <summary>Runs a step of building or listing, with the agent's variables.</summary>
    public static Task<string> ReadAsync(this Launch launch, Agent agent, string purpose, CancellationToken cancel) =>
        ChildProcess.ReadAsync(launch.On(agent), purpose, cancel);
}
