using System.Collections;
using Winnow.Model;

namespace Winnow.Runners.Dotnet.Listing;

/// <summary>A digest of everything that can change a listing which <see cref="FixedTests"/> vouches for.</summary>
internal static class ListingKey
{
    private const int BufferBytes = 64 * 1024;

    /// <summary>Code, and the configuration of the runtime and the frameworks.</summary>
    private static readonly string[] Extensions = [".dll", ".exe", ".json", ".config", ".addins"];

    /// <summary>How the names of the variables begin that the runtime, the hosts and the frameworks read.</summary>
    private static readonly string[] VariablePrefixes =
    [
        .. "LANG LC_ TZ DOTNET_ COMPlus_ CORECLR_".Split(' '),
        .. "VSTEST TESTINGPLATFORM XUNIT NUNIT MSTEST".Split(' '),
    ];

    /// <summary>Null where a file cannot be read.</summary>
    public static long? Of(TestModule module, Agent agent)
    {
        var digest = new Digest();
        digest.Add(typeof(ListingKey).Module.ModuleVersionId.ToString());

        // A framework may turn an argument such as "12:00" into a time of today.
        digest.Add(DateOnly.FromDateTime(DateTime.Now).DayNumber);
        digest.Add([module.Assembly, module.Framework, new RunSettings(module).ToString()]);
        digest.Add(module.Platform?.Arguments().Prepend(module.Platform.Folder) ?? []);
        digest.Add(Assignments(InheritedVariables())).Add(Assignments(agent.Environment));
        digest.Add(Assignments(module.Platform?.Variables ?? [])).Add(Assignments(module.Variables));
        try
        {
            byte[] buffer = new byte[BufferBytes];
            foreach (string file in FilesOf(module).Order(StringComparer.Ordinal))
            {
                AddContent(digest.Add(file), file, buffer);
            }

            return digest.Value;
        }
        catch (Exception error) when (KeptListing.IsFileFault(error))
        {
            return null;
        }
    }

    private static IEnumerable<string> FilesOf(TestModule module)
    {
        IEnumerable<string> built = Directory
            .EnumerateFiles(module.Folder)
            .Where(file => Extensions.Contains(Path.GetExtension(file), StringComparer.OrdinalIgnoreCase));
        return built.Concat(module.Platform?.ConfigurationFiles ?? []);
    }

    /// <summary>Dates are no guide, because container images and build caches set them as they like.</summary>
    private static void AddContent(Digest digest, string path, byte[] buffer)
    {
        using FileStream file = File.OpenRead(path);
        while (file.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false) is > 0 and int read)
        {
            digest.Add(buffer.AsSpan(0, read));
        }
    }

    private static Dictionary<string, string> InheritedVariables()
    {
        var variables = new Dictionary<string, string>();
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            string name = (string)variable.Key;
            if (VariablePrefixes.Any(prefix => name.StartsWith(prefix, StringComparison.OrdinalIgnoreCase)))
            {
                variables[name] = (string?)variable.Value ?? "";
            }
        }

        return variables;
    }

    private static IEnumerable<string> Assignments(IReadOnlyDictionary<string, string> variables) =>
        variables.Select(variable => $"{variable.Key}={variable.Value}").Order(StringComparer.Ordinal);
}
