using System.Runtime.InteropServices;
using Winnow.Model;

namespace Winnow.History;

/// <summary>
/// Gives tests their row ids during one transaction. Ids with one <see cref="TestId.HistoryKey"/> are one test.
/// </summary>
/// <param name="database">The store.</param>
/// <param name="cache">
/// The rows by key, as an earlier transaction left them. A run writes several times a second, which is too often to
/// read a large table each time.
/// </param>
internal sealed class TestTable(Database database, Dictionary<string, (long Id, string Name)> cache)
{
    private readonly Statement _append = database.Appender("test", 2);
    private bool _upToDate;
    private long _lastId;

    /// <summary>Makes room for this many tests at once.</summary>
    public void Expect(int tests)
    {
        BringUpToDate();
        cache.EnsureCapacity(tests);
    }

    /// <param name="test">The test.</param>
    /// <param name="listed">Whether the id is the runner's own, and so replaces one guessed from a report.</param>
    public long RowId(TestId test, bool listed)
    {
        BringUpToDate();
        ref (long Id, string Name) row = ref CollectionsMarshal.GetValueRefOrAddDefault(
            cache,
            test.HistoryKey,
            out bool known
        );
        if (!known)
        {
            _lastId++;
            row = (_lastId, test.Text);
            _append.With(row.Id).With(row.Name).Run();
        }
        else if (listed && row.Name != test.Text)
        {
            row.Name = test.Text;
            database["UPDATE test SET name = ? WHERE id = ?"].With(row.Name).With(row.Id).Run();
        }

        return row.Id;
    }

    private void BringUpToDate()
    {
        if (_upToDate)
        {
            return;
        }

        _lastId = database["SELECT max(id) FROM test"].Scalar() ?? 0;
        if (!CacheIsCurrent())
        {
            Reload();
        }

        _upToDate = true;
    }

    /// <summary>A new row goes last, so what another writer has done shows in the count or in the last row.</summary>
    private bool CacheIsCurrent()
    {
        if (cache.Count == 0 || database["SELECT count(*) FROM test"].Scalar() != cache.Count)
        {
            return false;
        }

        List<bool> lastIsKnown = database["SELECT id, name FROM test ORDER BY id DESC LIMIT 1"]
            .ToList(row => cache.GetValueOrDefault(TestId.HistoryKeyOf(row.Text(1))).Id == row.Long(0));
        return lastIsKnown is [true];
    }

    private void Reload()
    {
        cache.Clear();
        cache.EnsureCapacity((int)(database["SELECT count(*) FROM test"].Scalar() ?? 0));
        Statement row = database["SELECT id, name FROM test"];
        while (row.Next())
        {
            string name = row.Text(1);
            string key = TestId.HistoryKeyOf(name);

            // Rows from before two spellings were known as one share a key. One that is named by the key keeps it.
            if (name == key || !cache.ContainsKey(key))
            {
                cache[key] = (row.Long(0), name);
            }
        }
    }
}
