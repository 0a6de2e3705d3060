using Winnow.Covering;
using Winnow.History;
using Winnow.History.Postgres;
using Winnow.Impact.Map;
using Winnow.Text;

namespace Winnow.Coverage;

/// <summary>Reads anything that says what each test covers, and tells its format by its content.</summary>
internal static class CoverageFiles
{
    /// <summary>The items of a file, or those of the map in a store.</summary>
    public static CoverFile ReadCover(string path, Action<string> warn) =>
        TryRead(path, warn)?.Cover ?? ReadStoredCover(path);

    public static CoverFile ReadStoredCover(string store)
    {
        using HistoryStore history = HistoryStore.Open(store);
        return MapCover.Of(StoredMap(history, store), NameOf(store));
    }

    /// <summary>The map in a store, which must have one.</summary>
    public static ImpactMap StoredMap(HistoryStore history, string store)
    {
        ImpactMap map = history.WholeCycles().Map();
        if (map.TestCount == 0)
        {
            throw new InputException(
                NameOf(store),
                "there is no map of what tests use in this history",
                "make one with 'winnow run --map', or name a file of what each test covers"
            );
        }

        return map;
    }

    /// <summary>Null for a store, or a database of no known kind.</summary>
    public static TestCoverage? TryRead(string path, Action<string> warn)
    {
        if (Stores.IsStore(path))
        {
            return PostgresUrl.IsUrl(path) ? null : CoveragePyData.TryRead(path, warn);
        }

        string text = TextFile.ReadAll(path, warn, CoverTable.Test);
        if (string.IsNullOrWhiteSpace(text))
        {
            throw new InputException(path, "the file is empty", "check that the tool which writes it has run");
        }

        if (text.StartsWith("SQLite format 3", StringComparison.Ordinal))
        {
            throw new InputException(path, "a database cannot be read through a pipe", "name its file");
        }

        if (CoverageFormats.IsJson(text))
        {
            return ReadJson(path, JsonInput.Parse(text, path), warn);
        }

        if (LcovReader.Is(text))
        {
            return new LcovReader(path).Read(text);
        }

        CoverageFormats.RefuseKnownText(path, text);
        var matrix = new TestCoverage(path);
        matrix.Cover.ReadMatrix(text);
        return matrix;
    }

    private static string NameOf(string store) => PostgresUrl.IsUrl(store) ? new PostgresUrl(store).Shown : store;

    private static TestCoverage ReadJson(string path, JsonInput root, Action<string> warn)
    {
        if (CoveragePyJson.Is(root))
        {
            return CoveragePyJson.Read(path, root, warn);
        }

        return MutationReport.Is(root)
            ? new MutationReport(path, root).Read(warn)
            : throw CoverageFormats.RefusalOfJson(path, root);
    }
}
