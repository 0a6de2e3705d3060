using Winnow.Model;

namespace Winnow.Impact.Map;

/// <summary>What each test used when it was last mapped. Each test is in one of its recordings.</summary>
internal sealed class ImpactMap(IReadOnlyList<Recording> recordings)
{
    /// <summary>A test that has not been mapped for this long is forgotten, since it has probably gone.</summary>
    private static readonly TimeSpan Lifetime = TimeSpan.FromDays(180);

    public static ImpactMap Empty { get; } = new([]);

    /// <summary>The latest first.</summary>
    public IReadOnlyList<Recording> Recordings => recordings;

    public int TestCount => recordings.Sum(recording => recording.Tests.Length);

    /// <summary>Each test's latest footprint in either map. The order of merges makes no difference.</summary>
    public ImpactMap Merge(ImpactMap other)
    {
        if (recordings.Count == 0 || other.Recordings.Count == 0)
        {
            return recordings.Count == 0 ? other : this;
        }

        Recording[] latestFirst = [.. other.Recordings.Concat(recordings).OrderByDescending(each => each.Time)];
        HashSet<string> seen = [];
        var kept = new List<Recording>();
        foreach (Recording recording in latestFirst.Where(each => latestFirst[0].Time - each.Time < Lifetime))
        {
            Footprint[] current = Array.FindAll(recording.Tests, test => seen.Add(TestId.HistoryKeyOf(test.Test)));
            if (current.Length > 0)
            {
                kept.Add(recording with { Tests = current });
            }
        }

        return new ImpactMap(kept);
    }
}
