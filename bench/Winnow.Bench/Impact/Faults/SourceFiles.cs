using System.Text.RegularExpressions;

namespace Winnow.Bench.Impact.Faults;

/// <summary>Tells a project's source from its tests, documents and tools, by their paths.</summary>
/// <param name="folders">The folders that hold the source. With none, any may.</param>
internal sealed partial class SourceFiles(string[] folders)
{
    public static bool IsTest(string path) => TestFolder().IsMatch(path) || TestFile().IsMatch(path);

    public bool Contains(string path) =>
        Language.Of(path) is not null && !IsTest(path) && !Accessory().IsMatch(path) && IsInFolders(path);

    [GeneratedRegex(@"(^|[/._-])(unit|integration)?(tests?|specs?|testdata|__tests__)/", RegexOptions.IgnoreCase)]
    private static partial Regex TestFolder();

    [GeneratedRegex(@"(^|/)(test_[^/]*|conftest)\.py$|_test\.(py|go)$|\.(test|spec)[.-][^/]*$|Tests?\.cs$")]
    private static partial Regex TestFile();

    [GeneratedRegex(
        @"(^|/)(\.|_?(docs?|examples?|samples?|bench(marks?)?|scripts|vendor)/)|^setup\.py$|\.(config|d)\.\w+$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Accessory();

    private bool IsInFolders(string path) =>
        folders.Length == 0
        || folders.Any(folder => path.StartsWith($"{folder.TrimEnd('/')}/", StringComparison.Ordinal));
}
