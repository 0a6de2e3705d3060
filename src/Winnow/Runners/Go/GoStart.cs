using Winnow.Model;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Go;

/// <summary>One start of <c>go test</c>, which runs its packages side by side.</summary>
/// <param name="Tests">The tests that it runs.</param>
/// <param name="Packages">Their packages, or patterns for them.</param>
/// <param name="Selection">The flags that select them; none where the packages run whole.</param>
internal sealed record GoStart(IReadOnlyList<TestId> Tests, string[] Packages, string[] Selection)
{
    /// <summary>As few starts as run exactly these tests of a module.</summary>
    public static IEnumerable<GoStart> For(GoModule module, TestId[] tests)
    {
        if (tests.Length == module.Tests.Count)
        {
            return [new GoStart(tests, module.Patterns, [])];
        }

        var whole = new List<TestId>();
        var parts = new List<List<TestId>>();
        foreach (IGrouping<string, TestId> package in tests.GroupBy(GoIds.PackageOf))
        {
            if (package.Count() == module.TestsOf(package.Key).Count())
            {
                whole.AddRange(package);
            }
            else
            {
                AddPart(module, parts, [.. package]);
            }
        }

        IEnumerable<GoStart> selecting = parts.Select(part => Of(part, [module.RunFlagFor(part)]));
        return whole.Count == 0 ? selecting : selecting.Prepend(Of(whole, []));
    }

    private static GoStart Of(List<TestId> tests, string[] selection) =>
        new(tests, [.. tests.Select(GoIds.PackageOf).Distinct()], selection);

    /// <summary>Adds a part of a package to the latest start if it can share that one's <c>-run</c>.</summary>
    private static void AddPart(GoModule module, List<List<TestId>> starts, List<TestId> part)
    {
        if (starts is [.., List<TestId> latest] && CanShare(module, [.. latest, .. part]))
        {
            latest.AddRange(part);
        }
        else if (CommandLineLimit.Fits(module.RunFlagFor(part)))
        {
            starts.Add(part);
        }
        else
        {
            starts.AddRange(CommandLineLimit.Split(part, GoIds.NameOf));
        }
    }

    /// <summary>Names repeat between packages, so one package's selection may match another's other tests.</summary>
    private static bool CanShare(GoModule module, HashSet<TestId> tests)
    {
        HashSet<string> names = [.. tests.Select(GoIds.NameOf)];
        IEnumerable<TestId> reached = tests.Select(GoIds.PackageOf).Distinct().SelectMany(module.TestsOf);
        bool matchesOthers = reached.Any(test => names.Contains(GoIds.NameOf(test)) && !tests.Contains(test));
        return !matchesOthers && CommandLineLimit.Fits(module.RunFlagFor(tests));
    }
}
