using Winnow.Model;

namespace Winnow.Runners.Shared;

/// <summary>Looks through a project's files for signs of a test tool.</summary>
internal static class ProjectFiles
{
    /// <summary>How many levels of folders are searched, the root included.</summary>
    private const int MostLevels = 5;

    /// <summary>How many files are read in search of a word.</summary>
    private const int MostFilesRead = 200;

    /// <summary>
    /// Files in a folder or a little below it, nearest first, as relative paths. Build output and dependencies are
    /// passed over.
    /// </summary>
    public static IEnumerable<string> Find(string root, params string[] patterns)
    {
        Wildcard[] wanted = [.. patterns.Select(pattern => new Wildcard(pattern))];
        var options = new EnumerationOptions { IgnoreInaccessible = true };
        string[] folders = [root];
        for (int level = 0; level < MostLevels; level++)
        {
            IEnumerable<string> files = folders.SelectMany(folder => Directory.GetFiles(folder, "*", options));
            foreach (string file in files.Order(StringComparer.Ordinal))
            {
                string name = Path.GetFileName(file);
                if (wanted.Any(pattern => pattern.Matches(name)))
                {
                    yield return Path.GetRelativePath(root, file).Replace(Path.DirectorySeparatorChar, '/');
                }
            }

            IEnumerable<string> below = folders.SelectMany(folder => Directory.GetDirectories(folder, "*", options));
            folders = [.. below.Where(folder => !IsPassedOver(folder))];
        }
    }

    /// <summary>Whether a file of one of these names, at or near the root, holds any of the words.</summary>
    public static bool Mention(string root, string[] names, string[] words)
    {
        foreach (string file in Find(root, names).Take(MostFilesRead))
        {
            string text = File.ReadAllText(Path.Join(root, file));
            if (words.Any(word => text.Contains(word, StringComparison.OrdinalIgnoreCase)))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Whether the root's package.json names this package.</summary>
    public static bool UseNodePackage(string root, string package)
    {
        string manifest = Path.Join(root, "package.json");
        return File.Exists(manifest) && File.ReadAllText(manifest).Contains($"\"{package}\"", StringComparison.Ordinal);
    }

    private static bool IsPassedOver(string folder)
    {
        string name = Path.GetFileName(folder);
        return name.StartsWith('.')
            || name is "bin" or "obj" or "node_modules" or "venv" or "site-packages" or "vendor";
    }
}
