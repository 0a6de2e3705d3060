using Winnow.Impact.Map;

namespace Winnow.History;

/// <summary>
/// The stored map. One row holds it, and further rows what shards have mapped in cycles that are not whole here. Those
/// stay apart so that machines with different shards' results can still agree on a plan.
/// </summary>
internal sealed class MapTable(Database database)
{
    private const string IsAwaited = "cycle IN (SELECT name FROM cycle JOIN awaited ON awaited.cycle = cycle.id)";

    public ImpactMap Read(bool wholeCyclesOnly) =>
        database[$"SELECT document FROM map WHERE ? = 0 OR cycle IS NULL OR NOT {IsAwaited}"]
            .With(wholeCyclesOnly ? 1 : 0)
            .ToList(row => MapReader.Read(row.Bytes(0).ToArray(), database.Path))
            .Aggregate(ImpactMap.Empty, (map, next) => map.Merge(next));

    /// <param name="map">What was mapped.</param>
    /// <param name="cycle">The name of the cycle that mapped it, if any.</param>
    public void Add(ImpactMap map, string? cycle)
    {
        if (map.TestCount == 0)
        {
            return;
        }

        const string Awaited = "SELECT 1 FROM cycle JOIN awaited ON awaited.cycle = cycle.id WHERE name = ?";
        if (cycle is not null && database[Awaited].With(cycle).Scalar() is not null)
        {
            Insert(map, cycle);
            return;
        }

        ImpactMap merged = Read(wholeCyclesOnly: true).Merge(map);
        database[$"DELETE FROM map WHERE cycle IS NULL OR NOT {IsAwaited}"].Run();
        Insert(merged, cycle: null);
    }

    private void Insert(ImpactMap map, string? cycle) =>
        database["INSERT INTO map VALUES (?, ?)"].With(cycle).WithBytes(MapWriter.ToBytes(map)).Run();
}
