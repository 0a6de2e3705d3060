namespace Winnow.Runners.Dotnet.Running;

/// <summary>
/// Selects NUnit cases by a filter in its own language. NUnit turns a list of cases into a filter that its parser fails
/// on, or that ignores case. A pattern in which all but letters and digits are written as codes is exact for any name.
/// </summary>
internal static class NUnitSelection
{
    /// <summary>Whether a list of names would not find all of a run's cases.</summary>
    public static bool NeedsMethods(ModuleRun run) => run.Cases.Exists(test => GoesByMethod(run, test));

    /// <summary>Replaces the project's own filter, which the listing has applied already.</summary>
    public static void ApplyTo(RunSettings settings, ModuleRun run)
    {
        IEnumerable<TestCase> methods = run
            .Cases.Where(test => GoesByMethod(run, test))
            .DistinctBy(test => $"{test.Class}.{string.Join('|', test.Generators)}");
        IEnumerable<string> choices =
        [
            $"test =~ {AnyOf(run.Cases.Select(test => test.Name))}",
            .. methods.Select(test => RowsOfMethod(run, test)),
        ];
        settings.TestCaseFilter = null;
        settings.NUnitWhere = string.Join(" or ", choices);
    }

    /// <summary>An excluded row could not be told from the others under a new name.</summary>
    private static bool GoesByMethod(ModuleRun run, TestCase test) =>
        test.Generators.Length > 0
        && (run.ByMethod || test.HasChangingName)
        && !run.Listed.Excluded.Exists(excluded => ShareMethod(excluded, test));

    private static bool ShareMethod(TestCase one, TestCase other) =>
        one.Class == other.Class && one.Generators.Intersect(other.Generators).Any();

    /// <summary>All the rows of a case's method, less those that are listed and not selected.</summary>
    private static string RowsOfMethod(ModuleRun run, TestCase test)
    {
        IEnumerable<TestCase> siblings = run.Listed.All.Where(other => ShareMethod(other, test));
        IEnumerable<string> others = siblings
            .Select(other => other.Name)
            .Except(run.Cases.Select(chosen => chosen.Name));
        string inClass = $"test =~ '^{Escape(test.Class)}[.(<]'";
        return $"({inClass} and method =~ {AnyOf(test.Generators)} and test !~ {AnyOf(others)})";
    }

    private static string AnyOf(IEnumerable<string> names) =>
        $"'^({string.Join('|', names.Distinct().Select(Escape))})$'";

    private static string Escape(string name) => string.Concat(name.Select(Escape));

    private static string Escape(char character) =>
        char.IsAsciiLetterOrDigit(character) ? $"{character}" : $@"\\u{(int)character:x4}";
}
