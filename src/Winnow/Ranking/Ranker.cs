using Winnow.Ranking.Auto;
using Winnow.Ranking.Retecs;

namespace Winnow.Ranking;

/// <summary>
/// Orders tests and learns from their results. The default model always supplies chances and durations; the order is
/// its own, or that of a method from the RETECS paper.
/// </summary>
internal sealed class Ranker(RankerSettings settings)
{
    /// <summary>Goes up with any change to what is learned or how it is saved. A state of another version is learned again from the history.</summary>
    public const int StateVersion = 1;

    private readonly RetecsAgent? _agent = settings.Name switch
    {
        "network" => new NetworkAgent(settings),
        "tableau" => new TableauAgent(settings),
        _ => null,
    };

    public RankerSettings Settings => settings;

    public FailureModel Model { get; } = new(settings.Tuning);

    /// <summary>A number for each test; higher runs earlier.</summary>
    public double[] Priorities(Assessment tests) =>
        settings.Name switch
        {
            RankerSettings.Auto => Model.Priorities(tests),
            "sorting" => Baselines.Sorting(tests, settings),
            "weighting" => Baselines.Weighting(tests, settings),
            "random" => Baselines.Random(tests, settings),
            _ => _agent!.Act(tests),
        };

    /// <summary>The tests by descending priority. Ties are broken by the seed, never by the order of the list.</summary>
    public int[] Order(Assessment tests, double[] priorities)
    {
        int[] order = [.. Enumerable.Range(0, tests.Count)];
        double[] keys = Array.ConvertAll(priorities, priority => -priority);
        Array.Sort(keys, order);
        ulong[] lots = new ulong[order.Length];
        for (int from = 0, to = 0; from < order.Length; from = to)
        {
            while (++to < order.Length && keys[to] == keys[from]) { }

            for (int i = from; i < to && to - from > 1; i++)
            {
                lots[i] = SeededRandom
                    .For(settings.Seed, (ulong)tests.Cycle, SeededRandom.Hash(tests.Keys[order[i]]))
                    .Bits();
            }

            Array.Sort(lots, order, from, to - from);
        }

        return order;
    }

    /// <inheritdoc cref="FailureModel.Learn"/>
    public void Learn(Assessment tests, IReadOnlyList<Observation> results, bool listed)
    {
        _agent?.Learn(tests, results);
        Model.Learn(tests, results, listed);
    }

    public void Save(BinaryWriter writer)
    {
        Model.Save(writer);
        _agent?.Save(writer);
    }

    public void Load(BinaryReader reader)
    {
        Model.Load(reader);
        _agent?.Load(reader);
    }
}
