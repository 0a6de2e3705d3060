using Winnow.Impact.Map;
using Winnow.Model;

namespace Winnow.Impact.Reaching;

/// <summary>What the map says of a change's bearing on each test. A test is its index in the suite.</summary>
internal sealed class MapEvidence
{
    private readonly Mapped?[] _tests;

    /// <param name="request">The change.</param>
    /// <param name="map">The map.</param>
    /// <param name="ids">The suite.</param>
    public MapEvidence(ImpactRequest request, ImpactMap map, TestId[] ids)
    {
        _tests = new Mapped?[ids.Length];
        Scores = new double[ids.Length];
        ILookup<string, int> places = Enumerable.Range(0, ids.Length).ToLookup(test => ids[test].HistoryKey);
        foreach (Recording recording in map.Recordings)
        {
            Touches? touches = null;
            foreach (Footprint footprint in recording.Tests)
            {
                foreach (int test in places[TestId.HistoryKeyOf(footprint.Test)])
                {
                    touches ??= RecordingReach.Of(request, recording);
                    _tests[test] = new Mapped(footprint, touches);
                }
            }
        }

        Score();
    }

    /// <summary>
    /// For each test, the sum over the touched parts that it uses of the part's weight over the number of its users.
    /// </summary>
    public double[] Scores { get; }

    public bool IsMapped(int test) => _tests[test] is not null;

    /// <summary>Why the change may affect every test that was mapped with this one, if it may.</summary>
    public string? Everything(int test) => _tests[test]?.Touches.Everything;

    /// <summary>In words that follow "it", the weightiest touched part that a test uses, if any.</summary>
    public string? Use(int test)
    {
        if (_tests[test] is not { } mapped)
        {
            return null;
        }

        if (mapped.Touches.In(mapped.Footprint.Own) is { } own)
        {
            return own.Use;
        }

        PartSet? shared = Array.Find(mapped.Footprint.Shared, set => mapped.Touches.In(set) is not null);
        return shared is null ? null : $"relies on {shared.Origin}, and that {mapped.Touches.In(shared)!.Use}";
    }

    /// <summary>In words that follow "it", why a test may use more than the map has, if it may.</summary>
    public string? Doubt(int test)
    {
        if (_tests[test] is not { } mapped)
        {
            return "is not in the map";
        }

        if (mapped.Footprint.Own.Doubt is { } own && own != MapDoubts.Skipped)
        {
            return own;
        }

        PartSet? shared = mapped
            .Footprint.Shared.Concat(mapped.Touches.Recording.Common)
            .FirstOrDefault(set => set.Doubt is not null);
        if (shared is not null)
        {
            return $"relies on {shared.Origin}, and that {shared.Doubt}";
        }

        // A test that skips itself on one machine may run on another, but needs something to have changed.
        return mapped.Touches.HasAny ? mapped.Footprint.Own.Doubt : null;
    }

    private void Score()
    {
        // Recordings know a part by its name, so that its users are counted across all of them.
        var users = new Dictionary<string, int>();
        var counted = new List<(IGrouping<Touches, int> Tests, string?[] Names)>();
        foreach (
            IGrouping<Touches, int> tests in Enumerable
                .Range(0, _tests.Length)
                .Where(IsMapped)
                .GroupBy(test => _tests[test]!.Touches)
        )
        {
            string?[] names = Array.ConvertAll(tests.Key.ByPart, touch =>
                touch is null ? null : $"{touch.File.Path} {touch.Part}"
            );
            int[] counts = CountUsers(tests);
            for (int part = 0; part < names.Length; part++)
            {
                if (names[part] is { } name)
                {
                    users[name] = users.GetValueOrDefault(name) + counts[part];
                }
            }

            counted.Add((tests, names));
        }

        foreach ((IGrouping<Touches, int> tests, string?[] names) in counted)
        {
            double[] values = new double[names.Length];
            for (int part = 0; part < names.Length; part++)
            {
                values[part] = names[part] is { } name
                    ? tests.Key.ByPart[part]!.Cause.Weight / Math.Pow(Math.Max(1, users[name]), Knobs.Get("spec", 1))
                    : 0;
            }

            AddUp(tests, values);
        }
    }

    private static double Sum(PartSet set, double[] values)
    {
        double sum = 0;
        foreach (int part in set)
        {
            sum += values[part];
        }

        return sum;
    }

    private int[] CountUsers(IGrouping<Touches, int> tests)
    {
        int[] counts = new int[tests.Key.ByPart.Length];
        IEnumerable<Footprint> footprints = tests.Select(test => _tests[test]!.Footprint);
        foreach (
            (PartSet set, int users) in footprints.SelectMany(test => test.Shared.Append(test.Own)).CountBy(set => set)
        )
        {
            foreach (int part in set)
            {
                counts[part] += users;
            }
        }

        return counts;
    }

    private void AddUp(IEnumerable<int> tests, double[] values)
    {
        var sharedSums = new Dictionary<PartSet, double>();
        foreach (int test in tests)
        {
            Footprint footprint = _tests[test]!.Footprint;
            Scores[test] = Sum(footprint.Own, values);
            foreach (PartSet set in footprint.Shared)
            {
                if (!sharedSums.TryGetValue(set, out double sum))
                {
                    sum = Sum(set, values);
                    sharedSums[set] = sum;
                }

                Scores[test] += sum;
            }
        }
    }

    private sealed record Mapped(Footprint Footprint, Touches Touches);
}
