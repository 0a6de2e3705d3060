using Winnow.Runners.Shared;

namespace Winnow.Runners.CTest;

/// <summary>What <c>init</c> writes for CTest. One agent will do, since <c>-j</c> runs tests side by side.</summary>
internal static class CTestProposal
{
    private const string PresetsFile = "CMakePresets.json";

    public static Proposal For(string root)
    {
        string[] trees = FindBuildTrees(root);
        List<ScriptedCommand> commands = ScriptedCommand.FindAll(root, "ctest");
        ScriptedCommand? usual = ScriptedCommand.Usual(commands);
        if (usual is not null && usual.Arguments.Any(NeedsMoreThanOptions))
        {
            usual = null;
        }

        List<string> arguments = [.. usual?.Arguments ?? []];
        string folder = TakeOption(arguments, "--test-dir") ?? trees.FirstOrDefault() ?? CTestSettings.UsualFolder;
        string? configuration = TakeOption(arguments, "-C") ?? TakeOption(arguments, "--build-config");
        string table = $"""
            folder = {TomlValue.Quote(folder)}   # the build tree; configured if need be, and built
            {(configuration is null ? "# " : "")}configuration = {TomlValue.Quote(configuration ?? "Release")}
            # filter = ["-LE", "manual"]   # narrows the suite
            {ScriptedCommand.ArgumentsLine(arguments, example: ["-j", "4"])}
            """;

        List<string> warnings = [.. ScriptedCommand.Warnings(commands, usual)];
        warnings.AddRange(trees.Except([folder]).Select(tree => $"the tests of the build tree '{tree}' are not run"));
        string presets = Path.Join(root, PresetsFile);
        if (File.Exists(presets) && File.ReadAllText(presets).Contains("\"testPresets\"", StringComparison.Ordinal))
        {
            warnings.Add($"the test presets in {PresetsFile} are not used; put their filters and options in 'args'");
        }

        return new Proposal(table) { Warnings = warnings };
    }

    /// <summary>Presets, scripts and dashboards do more than run a build tree's tests.</summary>
    private static bool NeedsMoreThanOptions(string word) =>
        word.Split('=')[0] is "--preset" or "-S" or "-D" or "-T" or "-M" or "-N" or "--build-and-test" or "--version";

    /// <summary>Removes an option, and gives its value.</summary>
    private static string? TakeOption(List<string> arguments, string name)
    {
        int place = arguments.IndexOf(name);
        if (place < 0 || place == arguments.Count - 1)
        {
            return null;
        }

        string value = arguments[place + 1];
        arguments.RemoveRange(place, count: 2);
        return value;
    }

    /// <summary>Nearest first. A tree inside another is that of a dependency.</summary>
    private static string[] FindBuildTrees(string root)
    {
        var trees = new List<string>();
        foreach (string cache in ProjectFiles.Find(root, CTestSettings.CacheFile))
        {
            string tree = cache[..^CTestSettings.CacheFile.Length];
            if (!trees.Exists(outer => tree.StartsWith(outer, StringComparison.Ordinal)))
            {
                trees.Add(tree);
            }
        }

        return [.. trees.Select(tree => tree == "" ? "." : tree.TrimEnd('/'))];
    }
}
