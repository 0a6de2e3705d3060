namespace Winnow.Runners.Dotnet.VsTest;

/// <summary>
/// Has the runtime optimise less eagerly in vstest.console and in the hosts that only list. They end before that work
/// pays, and on few cores it takes time from the tests.
/// </summary>
internal static class RelaxedJit
{
    /// <summary>Those that the user has not set. The runtime reads their numbers as hexadecimal.</summary>
    public static Dictionary<string, string> Variables { get; } =
        new Dictionary<string, string> { ["DOTNET_TieredPGO"] = "0", ["DOTNET_TC_CallCountThreshold"] = "2000" }
            .Where(variable => Environment.GetEnvironmentVariable(variable.Key) is null)
            .ToDictionary();

    /// <summary>Keeps them from a host that runs tests. The runtime takes an empty variable for none.</summary>
    public static void UndoFor(RunSettings settings)
    {
        foreach (string name in Variables.Keys.Where(name => !settings.SetsVariable(name)))
        {
            settings.SetVariable(name, "");
        }
    }
}
