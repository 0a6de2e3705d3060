namespace Winnow.Runners.Go;

/// <summary>
/// Finds a project's modules. A pattern such as ./... stops at another module, so each is asked in turn.
/// </summary>
internal static class GoModules
{
    public const string Manifest = "go.mod";

    /// <summary>The folders of the modules that have tests, relative to the root and in order.</summary>
    public static IEnumerable<string> WithTests(string root)
    {
        var options = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            AttributesToSkip = FileAttributes.Hidden | FileAttributes.ReparsePoint,
        };
        IEnumerable<string> testFolders = Directory
            .EnumerateFiles(root, "*_test.go", options)
            .Select(file => Path.GetDirectoryName(Path.GetRelativePath(root, file))!)
            .Distinct()
            .Where(folder => !IsPassedOver(folder));
        return testFolders.Select(folder => ModuleOf(root, folder)).Distinct().Order(StringComparer.Ordinal);
    }

    /// <summary>Folders that Go passes over are passed over.</summary>
    private static bool IsPassedOver(string folder)
    {
        string[] names = folder.Split(Path.DirectorySeparatorChar);
        return names.Any(name => name.StartsWith('_') || name is "vendor" or "testdata" or "node_modules");
    }

    /// <summary>The nearest folder at or above this one that has a go.mod, or else the root.</summary>
    private static string ModuleOf(string root, string folder)
    {
        while (folder != "" && !File.Exists(Path.Join(root, folder, Manifest)))
        {
            folder = Path.GetDirectoryName(folder)!;
        }

        return folder;
    }
}
