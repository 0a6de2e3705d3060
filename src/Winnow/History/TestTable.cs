using System.Runtime.InteropServices;
using Winnow.Model;

namespace Winnow.History;

/// <summary>Gives tests their row ids during one transaction. Ids with one <see cref="PytestIds.ReportedForm">key</see> are one test.</summary>
internal sealed class TestTable(Database database)
{
    private readonly Statement _append = database.Appender("test", 2);
    private long _lastId = database["SELECT max(id) FROM test"].Scalar() ?? 0;

    private Dictionary<string, (long Id, string Name)> Known =>
        field ??= database["SELECT name, id FROM test"]
            .ToList(row => (Id: row.Long(1), Name: row.Text(0)))
            .ToDictionary(test => PytestIds.ReportedForm(test.Name));

    /// <summary>Makes room for this many tests at once.</summary>
    public void Expect(int tests) => Known.EnsureCapacity(tests);

    /// <param name="name">The test's id.</param>
    /// <param name="listed">Whether it came from the runner's own listing, and so replaces one guessed from a report.</param>
    public long RowId(string name, bool listed)
    {
        ref (long Id, string Name) test = ref CollectionsMarshal.GetValueRefOrAddDefault(
            Known,
            PytestIds.ReportedForm(name),
            out bool known
        );
        if (!known || (listed && test.Name != name))
        {
            test = (known ? test.Id : ++_lastId, name);
            (known ? database["UPDATE test SET name = ?2 WHERE id = ?1"] : _append).With(test.Id).With(name).Run();
        }

        return test.Id;
    }
}
