using System.Text.Json;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.TestingPlatform;

/// <summary>
/// xUnit does not mark its explicit tests on Microsoft.Testing.Platform, and runs them if they are selected. Its own
/// listing does mark them, and is asked for where the assembly mentions the word.
/// </summary>
internal static class XunitExplicitCases
{
    /// <summary>The unique ids of the module's explicit cases. Empty for another framework.</summary>
    public static async Task<HashSet<string?>> ListAsync(TestModule module, CancellationToken cancel)
    {
        if (!module.IsXunit3)
        {
            return [];
        }

        byte[] assembly = await File.ReadAllBytesAsync(module.Assembly, cancel);
        if (assembly.AsSpan().IndexOf("Explicit"u8) < 0)
        {
            return [];
        }

        string[] command = [.. module.Command, "-automated", "-preEnumerateTheories", "-list", "discovery"];
        var launch = new Launch(command, module.Folder) { Environment = module.Variables };
        string listing = await ChildProcess.ReadAsync(launch, $"listing {module.Name}", cancel);
        IEnumerable<string> explicitLines = listing
            .Split('\n')
            .Where(line => line.Contains("\"Explicit\":true", StringComparison.Ordinal));
        return [.. explicitLines.Select(line => JsonElement.Parse(line).Text("TestCaseUniqueID"))];
    }
}
