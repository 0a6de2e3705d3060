using Winnow.Ranking.Auto;
using Winnow.Ranking.Retecs;

namespace Winnow.Ranking;

/// <summary>
/// Orders tests and learns from their results. The default model always supplies chances and durations; the order is
/// its own, or that of a method from the RETECS paper.
/// </summary>
internal sealed class Ranker(RankerSettings settings)
{
    /// <summary>
    /// Goes up with any change to what is learned or how it is saved. A state of another version is learned again from
    /// the history.
    /// </summary>
    public const int StateVersion = 4;

    private readonly RetecsAgent? _agent = settings.Name switch
    {
        RankerSettings.Network => new NetworkAgent(settings),
        RankerSettings.Tableau => new TableauAgent(settings),
        _ => null,
    };

    public RankerSettings Settings => settings;

    public FailureModel Model { get; } = new(settings.Tuning);

    /// <summary>A number for each test; higher runs earlier.</summary>
    public double[] Priorities(Assessment tests) =>
        settings.Name switch
        {
            RankerSettings.Auto => Model.Priorities(tests),
            RankerSettings.Sorting => Baselines.Sorting(tests, settings),
            RankerSettings.Weighting => Baselines.Weighting(tests, settings),
            RankerSettings.Random => Baselines.Random(tests, settings),
            _ => _agent!.Act(tests),
        };

    /// <summary>
    /// The tests by descending priority. Ties are broken by the seed, never by the order of the list.
    /// </summary>
    public int[] Order(Assessment tests, double[] priorities)
    {
        double[] sortKeys = Array.ConvertAll(priorities, priority => -priority);
        int[] order = Sorting.Order(sortKeys);
        BreakTies(tests, order, Array.ConvertAll(order, test => sortKeys[test]));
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

    /// <summary>How many keys in a row equal the one at <paramref name="start"/>, itself included.</summary>
    private static int CountTied(double[] sortKeys, int start)
    {
        int end = start + 1;
        while (end < sortKeys.Length && sortKeys[end] == sortKeys[start])
        {
            end++;
        }

        return end - start;
    }

    /// <summary>Sorts each run of tests with equal keys by a random number that is drawn for each test.</summary>
    private void BreakTies(Assessment tests, int[] order, double[] sortKeys)
    {
        ulong[] draws = new ulong[order.Length];
        int start = 0;
        while (start < order.Length)
        {
            int tied = CountTied(sortKeys, start);
            if (tied > 1)
            {
                for (int place = start; place < start + tied; place++)
                {
                    draws[place] = tests.RandomFor(order[place], settings.Seed).Bits();
                }

                Array.Sort(draws, order, start, tied);
            }

            start += tied;
        }
    }
}
