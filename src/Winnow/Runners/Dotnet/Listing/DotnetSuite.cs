using Winnow.Model;

namespace Winnow.Runners.Dotnet.Listing;

/// <summary>Puts the tests of all modules into groups and units.</summary>
internal static class DotnetSuite
{
    /// <summary>
    /// A group is a project. Projects that share an id are one group, since a batch with that id starts them all.
    /// </summary>
    /// <param name="modules">The modules.</param>
    /// <param name="oneGroup">The name of a group for all projects, where they run side by side.</param>
    public static List<ListedTest> Of(ListedModule[] modules, string? oneGroup)
    {
        var groups = new JoinedNames();
        var units = new JoinedNames();
        var homes = new OrderedDictionary<TestId, Home>();
        foreach (ListedModule listed in modules)
        {
            foreach (IGrouping<TestId, TestCase> test in listed.Cases)
            {
                var here = new Home(Path.GetFileName(listed.Module.Project), test.First().Class);
                homes.TryAdd(test.Key, here);
                groups.Join(homes[test.Key].Project, here.Project);
                units.Join(homes[test.Key].Class, here.Class);
            }

            foreach ((string className, string[] ties) in listed.Ties)
            {
                Array.ForEach(ties, tie => units.Join(className, tie));
            }
        }

        IEnumerable<ListedTest> tests = homes.Select(test => new ListedTest(
            test.Key,
            oneGroup ?? groups[test.Value.Project]
        )
        {
            Unit = units[test.Value.Class],
            Unordered = true,
        });
        return [.. tests];
    }

    /// <summary>Each test's place in the list; null where an attribute may give it another.</summary>
    public static Dictionary<TestId, int?> Places(List<ListedTest> suite, ListedModule[] modules)
    {
        HashSet<TestId> ordered =
        [
            .. modules.SelectMany(listed => listed.All).Where(test => test.HasOrder).Select(test => test.Id),
        ];
        return suite
            .Index()
            .ToDictionary(test => test.Item.Id, test => ordered.Contains(test.Item.Id) ? (int?)null : test.Index);
    }

    private sealed record Home(string Project, string Class);
}
