namespace Winnow.Runners.Node;

/// <summary>The variables that npm gives a package's script.</summary>
internal static class ScriptEnvironment
{
    private const string SearchPath = "PATH";

    /// <summary>
    /// npm's variables, and then these, of which the last wins. The packages' programs lead the path.
    /// </summary>
    public static Dictionary<string, string> With(string root, IEnumerable<KeyValuePair<string, string>> own)
    {
        // Windows spells it Path.
        StringComparer names = OperatingSystem.IsWindows() ? StringComparer.OrdinalIgnoreCase : StringComparer.Ordinal;
        var variables = new Dictionary<string, string>(NodePackage.Read(root)?.ScriptVariables() ?? [], names);
        foreach ((string name, string value) in own)
        {
            variables[name] = value;
        }

        string? inherited = variables.GetValueOrDefault(SearchPath) ?? Environment.GetEnvironmentVariable(SearchPath);
        variables[SearchPath] = string.Join(Path.PathSeparator, [.. NodePackage.ProgramFolders(root), inherited]);
        return variables;
    }
}
