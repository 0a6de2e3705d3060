using System.Text.RegularExpressions;

namespace Winnow.Impact.Reaching.Python;

/// <summary>The names that pytest, unittest or Python itself looks up, so that no code need mention them.</summary>
internal static partial class FrameworkNames
{
    public static bool InModule(string name) => OfModule().IsMatch(name);

    public static bool InClass(string name) => OfClass().IsMatch(name);

    public static bool IsTestModule(string path) => OfTestModule().IsMatch(Path.GetFileName(path));

    [GeneratedRegex(
        "^(pytest.*|collect_ignore.*|(setup|teardown)(_module|_function)?|(setUp|tearDown)Module|load_tests"
            + "|__(getattr|dir|all|path|test)__)$"
    )]
    private static partial Regex OfModule();

    [GeneratedRegex("^(__.+__|(async)?(setup|teardown)(_?(class|method|testdata))?)$", RegexOptions.IgnoreCase)]
    private static partial Regex OfClass();

    [GeneratedRegex(@"^(test_.*|.*_test|tests)\.py$")]
    private static partial Regex OfTestModule();
}
