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
        var places = new Dictionary<string, int>(ids.Length);
        for (int test = 0; test < ids.Length; test++)
        {
            places[ids[test].Text] = test;
        }

        var respelt = new Lazy<ILookup<string, int>>(() =>
            Enumerable.Range(0, ids.Length).ToLookup(test => ids[test].HistoryKey)
        );
        foreach (Recording recording in map.Recordings)
        {
            Touches? touches = null;
            foreach (Footprint footprint in recording.Tests)
            {
                IEnumerable<int> tests = places.TryGetValue(footprint.Test, out int place)
                    ? [place]
                    : respelt.Value[TestId.HistoryKeyOf(footprint.Test)];
                foreach (int test in tests)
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

    /// <inheritdoc cref="Touches.Untraced"/>
    public double Untraced(int test) => _tests[test]?.Touches.Untraced ?? 0;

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

        if (mapped.Touches.TestFiles.FirstOrDefault(file => IsIn(mapped.Footprint.Test, file.Key)).Value is { } why)
        {
            return $"is in a file where {why}";
        }

        PartSet? shared = Array.Find(mapped.Footprint.Shared, set => set.Doubt is not null);
        if (shared is not null)
        {
            return $"relies on {shared.Origin}, and that {shared.Doubt}";
        }

        // A test that skips itself on one machine may run on another, but needs something to have changed.
        return mapped.Touches.HasAny ? mapped.Footprint.Own.Doubt : null;
    }

    /// <summary>An id's folders need not be the map's: a suite's name may stand in place of them.</summary>
    private static bool IsIn(string test, string path) =>
        Path.GetFileName(test.Split("::")[0]) == Path.GetFileName(path);

    /// <summary>A part is known by its name here, so that its users are counted across all the recordings.</summary>
    private static string KeyOf(Touch touch) => $"{touch.File.Path} {touch.Part}";

    private static double Sum(PartSet set, double[] values)
    {
        double sum = 0;
        foreach (int part in set)
        {
            sum += values[part];
        }

        return sum;
    }

    private void Score()
    {
        ILookup<Touches, int> byRecording = Enumerable
            .Range(0, _tests.Length)
            .Where(IsMapped)
            .ToLookup(test => _tests[test]!.Touches);
        var users = new Dictionary<string, int>();
        foreach (IGrouping<Touches, int> tests in byRecording)
        {
            int[] counts = CountUsers(tests);
            for (int part = 0; part < counts.Length; part++)
            {
                if (tests.Key.ByPart[part] is { } touch)
                {
                    users[KeyOf(touch)] = users.GetValueOrDefault(KeyOf(touch)) + counts[part];
                }
            }
        }

        foreach (IGrouping<Touches, int> tests in byRecording)
        {
            AddUp(tests, Array.ConvertAll(tests.Key.ByPart, ValueOf));
        }

        double ValueOf(Touch? touch) => touch is null ? 0 : touch.Cause.Weight / Math.Max(1, users[KeyOf(touch)]);
    }

    private int[] CountUsers(IGrouping<Touches, int> tests)
    {
        int[] counts = new int[tests.Key.ByPart.Length];
        IEnumerable<Footprint> footprints = tests.Select(test => _tests[test]!.Footprint);
        foreach (Footprint test in footprints)
        {
            Add(test.Own, 1);
        }

        foreach ((PartSet set, int users) in footprints.SelectMany(test => test.Shared).CountBy(set => set))
        {
            Add(set, users);
        }

        return counts;

        void Add(PartSet set, int users)
        {
            foreach (int part in set)
            {
                counts[part] += users;
            }
        }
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
