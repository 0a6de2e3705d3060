using System.IO.Enumeration;

namespace Winnow.Runners.Go;

/// <summary>A pattern of <c>//go:embed</c>.</summary>
internal static class EmbedPattern
{
    private const string WithHiddenFiles = "all:";

    private static readonly EnumerationOptions Children = new() { AttributesToSkip = FileAttributes.ReparsePoint };

    /// <summary>The folders below a package's in which a new file could match, even if none does now.</summary>
    public static List<string> FoldersOf(string pattern, string package)
    {
        bool hasPrefix = pattern.StartsWith(WithHiddenFiles, StringComparison.Ordinal);
        string path = hasPrefix ? pattern[WithHiddenFiles.Length..] : pattern;
        var folders = new List<string>();
        string[] matched = [package];
        foreach (string step in path.Split('/'))
        {
            matched = [.. matched.SelectMany(ChildrenOf).Where(folder => MayMatch(step, Path.GetFileName(folder)))];
            folders.AddRange(matched);
        }

        // A folder is embedded with all that is below it.
        while (matched.Length > 0)
        {
            matched = [.. matched.SelectMany(ChildrenOf)];
            folders.AddRange(matched);
        }

        return folders;
    }

    private static string[] ChildrenOf(string folder) => Directory.GetDirectories(folder, "*", Children);

    /// <summary>A class of characters is taken to match anything.</summary>
    private static bool MayMatch(string step, string name) =>
        step.Contains('[') || FileSystemName.MatchesSimpleExpression(step, name);
}
