using Winnow.Text;

namespace Winnow.Runners.Dotnet.Filters;

/// <summary>The part of a project's own filter that its host does not apply to a listing.</summary>
internal static class ProjectFilter
{
    /// <summary>The file of xUnit's older adapters, of which some do not filter a listing.</summary>
    private const string OldXunitAdapter = "xunit.runner.visualstudio.dotnetcore.testadapter.dll";

    /// <summary>Says whether the project lets a listed case run.</summary>
    public static Predicate<TestCase> Of(TestModule module, RunSettings settings)
    {
        if (module.Platform?.TreeFilter is { } tree)
        {
            return Parse(module, tree, new TreeNodeFilter(tree, Path.GetFileNameWithoutExtension(module.Assembly)));
        }

        // NUnit's adapter ignores Where if it has a filter of VSTest's.
        if (module.IsNUnit && settings.TestCaseFilter is { } filter)
        {
            IEnumerable<string> Values(TestCase test, string property) => NUnitValues(module, test, Keyword(property));
            StringComparison comparison = settings.NUnitParsesFilter
                ? StringComparison.Ordinal
                : StringComparison.OrdinalIgnoreCase;
            return Parse(module, filter, new VsTestFilter(filter, Values, comparison));
        }

        if (module.IsNUnit && settings.NUnitWhere is { } where)
        {
            return Parse(module, where, new NUnitWhere(where, (test, key) => NUnitValues(module, test, key)));
        }

        if (settings.TestCaseFilter is { } xunitFilter && File.Exists(Path.Join(module.Folder, OldXunitAdapter)))
        {
            var parser = new VsTestFilter(xunitFilter, XunitValues, StringComparison.OrdinalIgnoreCase);
            return Parse(module, xunitFilter, parser);
        }

        return _ => true;
    }

    private static Predicate<TestCase> Parse(TestModule module, string text, FilterParser<TestCase> parser)
    {
        try
        {
            return parser.Parse();
        }
        catch (Exception error) when (error is FormatException or ArgumentException)
        {
            throw new InputException(
                module.RunSettings ?? module.Project,
                $"the filter {Wording.Quote(text)} cannot be applied: {error.Message}",
                "correct it, or filter by name, category or property"
            );
        }
    }

    private static IEnumerable<string> XunitValues(TestCase test, string property)
    {
        if (property.Equals(VsTestFilter.FullName, StringComparison.OrdinalIgnoreCase))
        {
            return [test.Name];
        }

        return property.Equals("DisplayName", StringComparison.OrdinalIgnoreCase)
            ? [test.DisplayName ?? ""]
            : TraitValues(test, property, StringComparison.OrdinalIgnoreCase);
    }

    /// <summary>What NUnit's adapter makes of a property in a filter of VSTest's.</summary>
    private static string Keyword(string property) =>
        property switch
        {
            VsTestFilter.FullName => "test",
            "TestCategory" or "Category" => "cat",
            "Name" => "name",
            _ => property,
        };

    /// <summary>A case matches where a suite above it does, up to the assembly, whose full name is its path.</summary>
    private static IEnumerable<string> NUnitValues(TestModule module, TestCase test, string keyword) =>
        keyword switch
        {
            "test" => [module.Assembly, .. Prefixes(test.Fixture), $"{test.Fixture}.{test.Method}", test.Name],
            "name" => [module.Name, .. SuiteNames(test), test.Method ?? "", test.DisplayName ?? ""],
            "namespace" => Prefixes(test.Namespace),
            "class" => [test.Class],
            "method" => [test.Method ?? ""],
            "cat" or "Category" => test.Categories,
            _ => TraitValues(test, keyword, StringComparison.Ordinal),
        };

    private static IEnumerable<string> SuiteNames(TestCase test)
    {
        string fixture = test.Fixture.StartsWith(test.Namespace, StringComparison.Ordinal)
            ? test.Fixture[test.Namespace.Length..]
            : test.Fixture;
        return test.Namespace.Split('.').Append(fixture.TrimStart('.'));
    }

    /// <summary><c>A</c>, <c>A.B</c> and <c>A.B.C</c> for <c>A.B.C</c>.</summary>
    private static IEnumerable<string> Prefixes(string name)
    {
        string[] parts = name.Split('.');
        return Enumerable.Range(1, parts.Length).Select(count => string.Join('.', parts[..count]));
    }

    private static IEnumerable<string> TraitValues(TestCase test, string name, StringComparison comparison) =>
        test.Traits.Where(trait => trait.Name.Equals(name, comparison)).Select(trait => trait.Value);
}
