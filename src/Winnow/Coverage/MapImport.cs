using Winnow.Covering;
using Winnow.History;
using Winnow.Impact.Map;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Coverage;

/// <summary>
/// Makes a map of a coverage file and the project's files as they are now. The map promises no language, because
/// coverage is usually measured on some of the code only.
/// </summary>
/// <param name="path">The coverage file, or another store.</param>
/// <param name="root">The project's folder.</param>
/// <param name="warn">Hears of what makes the map less useful.</param>
internal sealed class MapImport(string path, string root, Action<string> warn)
{
    // How much of the history is searched for the tests' ids.
    private const int RecentResults = 500_000;
    private const int RecentCycles = 100;

    /// <summary>A source file that was written after the coverage was may have other lines now.</summary>
    private readonly DateTimeOffset _measured = TimeOf(path);

    /// <param name="history">Tells the ids of the project's tests.</param>
    public ImpactMap Read(HistoryStore history)
    {
        if (CoverageFiles.TryRead(path, warn) is not { } coverage)
        {
            using HistoryStore other = HistoryStore.Open(path);
            return CoverageFiles.StoredMap(other, path);
        }

        var map = new MapRecorder(root, _measured);
        var items = new CoverageParts(coverage, map);
        CheckItems(coverage, items);
        foreach ((string name, TestId id) in IdsOf(coverage.Cover, RecentTests(history)))
        {
            // A test of which nothing is known stays unmapped, and so is affected by every change.
            int[] parts = [.. coverage.Cover[name].Items.SelectMany(items.OfItem)];
            if (parts.Length > 0)
            {
                map.Add(id, parts, [], coverage.Doubt);
            }
        }

        map.AddCommon(MapRecorder.Share("code that ran outside any test", items.InFunctions(coverage.OutsideTests)));
        map.AddCommon(MapRecorder.Share("set-up that tests may share", coverage.SetUp.SelectMany(items.At)));
        return map.Finish();
    }

    /// <summary>The tests that have results in the latest cycles.</summary>
    private static HashSet<TestId> RecentTests(HistoryStore history) =>
        history.Snapshot(() =>
            history
                .Cycles(after: history.PositionBefore(RecentResults, RecentCycles))
                .SelectMany(cycle => cycle.Attempts, (_, attempt) => attempt.Test)
                .ToHashSet(TestId.ByHistoryKey)
        );

    private static DateTimeOffset TimeOf(string path)
    {
        DateTimeOffset now = DateTimeOffset.UtcNow;
        DateTimeOffset written = File.Exists(path) ? File.GetLastWriteTimeUtc(path) : now;
        return written < now ? written : now;
    }

    /// <summary>Jest and Vitest know a test by its file.</summary>
    private static TestId UsualId(string name, string? file)
    {
        bool isScript = Path.GetExtension(file) is ".js" or ".jsx" or ".mjs" or ".cjs" or ".ts" or ".tsx" or ".mts";
        return new TestId(isScript ? file! : name);
    }

    private void CheckItems(TestCoverage coverage, CoverageParts items)
    {
        string[] strays = [.. coverage.Cover.Items.Where((_, item) => !items.IsInProject(item))];
        if (strays.Length == coverage.Cover.ItemCount)
        {
            throw new InputException(
                path,
                $"no item is in a file of the project, as {Wording.Quote(strays[0])} is not",
                "import it in the project's folder, with items such as src/cart.c, src/cart.c:12 or src/cart.c:total"
            );
        }

        if (strays.Length > 0)
        {
            warn(
                $"left out {strays.Length:N0} of {Wording.Count(coverage.Cover.ItemCount, "item")} for being "
                    + $"in no file of the project: {Wording.Some(strays)}"
            );
        }

        string[] newer = [.. items.Files.Where(file => File.GetLastWriteTimeUtc(file) > _measured)];
        if (newer.Length > 0)
        {
            string[] shown = Array.ConvertAll(newer, file => Path.GetRelativePath(root, file));
            warn($"written after {path}, and so taken to have changed since: {Wording.Some(shown)}");
        }

        if (coverage.Doubt is not null)
        {
            warn($"{path} may lack some of what a test runs, so it helps to rank, and --affected leaves no test out");
        }
    }

    private Dictionary<string, TestId> IdsOf(CoverFile cover, HashSet<TestId> known)
    {
        var names = new SuiteNames(known);
        Dictionary<string, TestId?> found = cover.Tests.ToDictionary(
            name => name,
            name => names.Find(name, cover[name].File)
        );
        string[] unknown = [.. cover.Tests.Where(name => found[name] is null)];
        if (known.Count > 0 && unknown.Length * 2 > found.Count)
        {
            warn(
                $"the history lacks {unknown.Length:N0} of the {Wording.Count(found.Count, "test")} in {path}, "
                    + $"such as {Wording.Quote(unknown[0])}; its own ids are like {known.First().Quoted}"
            );
        }

        return cover.Tests.ToDictionary(name => name, name => found[name] ?? UsualId(name, cover[name].File));
    }
}
