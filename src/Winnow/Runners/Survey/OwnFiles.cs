using System.Text.RegularExpressions;

namespace Winnow.Runners.Survey;

/// <summary>A project's own files: not its dependencies, its build output, or its tests' fixtures.</summary>
internal static partial class OwnFiles
{
    /// <summary>How many levels of folders are searched, the root included.</summary>
    private const int MostLevels = 8;

    private static readonly HashSet<string> PassedOver = new(StringComparer.OrdinalIgnoreCase)
    {
        "bin",
        "obj",
        "target",
        "dist",
        "_build",
        "node_modules",
        "bower_components",
        "venv",
        "site-packages",
        "Pods",
        "vendor",
        "vendors",
        "vendored",
        "_vendor",
        "third_party",
        "third-party",
        "thirdparty",
        "3rdparty",
        "extern",
        "external",
        "externals",
        "deps",
        "_deps",
        "subprojects",
        "vcpkg",
        "vcpkg_installed",
        "testdata",
        "test-data",
        "test_data",
        "testassets",
        "test-assets",
        "template",
        "templates",
        "archetype-resources",
        "__mocks__",
        "googletest",
        "abseil-cpp",
        "Catch2",
    };

    /// <summary>Files that mark their folder as a build tree, an environment or a cache.</summary>
    private static readonly string[] GeneratedSigns = ["CMakeCache.txt", "pyvenv.cfg", "CACHEDIR.TAG"];

    /// <summary>Where Maven and Gradle keep the projects that their tests build.</summary>
    private static readonly string[] ResourceFolders = ["src/test/resources", "src/main/resources", "src/it"];

    /// <summary>Their paths from the root, with forward slashes, nearest first.</summary>
    public static List<string> In(string root)
    {
        var options = new EnumerationOptions
        {
            IgnoreInaccessible = true,
            AttributesToSkip = FileAttributes.ReparsePoint,
        };
        List<string> files = [];
        string[] folders = [root];
        for (int level = 0; level < MostLevels; level++)
        {
            IEnumerable<string> here = folders.SelectMany(folder => Directory.GetFiles(folder, "*", options));
            files.AddRange(here.Select(file => Relative(root, file)).Order(StringComparer.Ordinal));
            IEnumerable<string> below = folders.SelectMany(folder => Directory.GetDirectories(folder, "*", options));
            folders = [.. below.Where(folder => !IsPassedOver(root, folder))];
        }

        return files;
    }

    /// <summary>The folder of one of those paths, which is a dot at the root.</summary>
    public static string FolderOf(string file) => file.Contains('/') ? file[..file.LastIndexOf('/')] : Suite.Root;

    /// <summary>The folder itself, and then each one above it, up to the root.</summary>
    public static List<string> Upwards(string folder)
    {
        List<string> folders = [folder];
        while (folders[^1] != Suite.Root)
        {
            folders.Add(FolderOf(folders[^1]));
        }

        return folders;
    }

    public static string Relative(string root, string path) => Path.GetRelativePath(root, path).Replace('\\', '/');

    /// <summary>Such as googletest-1.16.0.</summary>
    [GeneratedRegex(@"-v?\d+\.\d+\.\d+$")]
    private static partial Regex UnpackedRelease();

    private static bool IsPassedOver(string root, string folder)
    {
        string name = Path.GetFileName(folder);
        string path = Relative(root, folder);
        return name.StartsWith('.')
            || PassedOver.Contains(name)
            || name.Contains("fixture", StringComparison.OrdinalIgnoreCase)
            || UnpackedRelease().IsMatch(name)
            || ResourceFolders.Any(end => path.EndsWith(end, StringComparison.Ordinal))
            || GeneratedSigns.Any(sign => File.Exists(Path.Join(folder, sign)));
    }
}
