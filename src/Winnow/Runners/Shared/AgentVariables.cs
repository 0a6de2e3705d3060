using Winnow.Model;

namespace Winnow.Runners.Shared;

/// <summary>Reads the variables that a tool will see.</summary>
internal static class AgentVariables
{
    /// <summary>A variable's value on an agent. Null where it is not set, or is empty.</summary>
    public static string? Variable(this Agent agent, string name)
    {
        string? value = agent.Environment.GetValueOrDefault(name) ?? Environment.GetEnvironmentVariable(name);
        return value == "" ? null : value;
    }
}
