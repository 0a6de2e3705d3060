using Winnow.Model;

namespace Winnow.History;

/// <summary>Reads which tests depend on their usual company.</summary>
internal sealed partial class HistoryStore
{
    /// <summary>
    /// A flaky test can look like one that depends on its whole group, which is costly to plan for. So such a
    /// dependence lapses after this many cycles, unless it has been seen twice.
    /// </summary>
    private const int CyclesUntilLapse = 30;

    /// <summary>The widest reach that each test is known to need, however its id is spelt.</summary>
    public Dictionary<TestId, Reach> Dependences()
    {
        const string InForce = """
            SELECT test, reach FROM dependence JOIN cycle ON cycle.id = dependence.cycle
            WHERE ?1 = 0 OR id NOT IN (SELECT cycle FROM awaited)
            GROUP BY test, reach
            HAVING reach = 0 OR count(*) > 1 OR max(position) + ?2 > (
                SELECT max(position) FROM cycle
                WHERE listed = 1 AND (?1 = 0 OR id NOT IN (SELECT cycle FROM awaited)))
            ORDER BY reach
            """;
        var reaches = new Dictionary<TestId, Reach>(TestId.ByHistoryKey);
        Statement row = _database[InForce].With(_wholeCyclesOnly ? 1 : 0).With(CyclesUntilLapse);
        while (row.Next())
        {
            reaches[ReadTest(row)] = (Reach)row.Int(1);
        }

        return reaches;
    }

    /// <summary>The dependences that came to light in one cycle.</summary>
    public List<Dependence> DependencesSeenIn(string cycle) =>
        _database["SELECT test, reach FROM dependence JOIN cycle ON cycle.id = dependence.cycle WHERE name = ?"]
            .With(cycle)
            .ToList(row => new Dependence(ReadTest(row), (Reach)row.Int(1)));
}
