namespace Winnow.Runners.CTest;

/// <summary>What CMake's cache says of a configured build tree.</summary>
internal sealed class BuildTree(string folder)
{
    private const string Ninja = "Ninja Multi-Config";
    private const string Debug = "Debug";

    private readonly string[] _cache = File.ReadAllLines(Path.Join(folder, CTestSettings.CacheFile));

    /// <summary>Whether it holds several configurations, so that CTest runs nothing unless it is told which.</summary>
    public bool IsMultiConfig =>
        Generator is Ninja or "Xcode" || Generator.StartsWith("Visual Studio", StringComparison.Ordinal);

    /// <summary>The configuration that <c>cmake --build</c> builds unless it is told otherwise.</summary>
    public string DefaultConfiguration
    {
        get
        {
            string[] all = (Value("CMAKE_CONFIGURATION_TYPES") ?? Debug).Split(';');
            if (Generator == Ninja)
            {
                return Value("CMAKE_DEFAULT_BUILD_TYPE") ?? all[0];
            }

            return all.Contains(Debug) ? Debug : all[0];
        }
    }

    private string Generator => Value("CMAKE_GENERATOR") ?? "";

    /// <summary>An entry is such as <c>NAME:STRING=value</c>. Null if it is absent or empty.</summary>
    private string? Value(string name)
    {
        string? entry = Array.Find(_cache, line => line.StartsWith($"{name}:", StringComparison.Ordinal));
        return entry?.Split('=', 2) is [_, { Length: > 0 } value] ? value : null;
    }
}
