using Winnow.Ranking.Auto;

namespace Winnow.Ranking.Retecs;

/// <summary>A test as RETECS sees it: its duration, when it last ran, and its last verdicts. Scaling follows the authors' code.</summary>
internal sealed class States(Assessment tests, int historyLength)
{
    private readonly double _total = Math.Max(tests.Durations.Sum(), 1e-9);
    private readonly (double Least, double Most) _durations = (
        tests.Durations.DefaultIfEmpty().Min(),
        tests.Durations.DefaultIfEmpty().Max()
    );
    private readonly (double Least, double Most) _lastRuns = (
        tests.Memories.Select(memory => memory.LastCycle).DefaultIfEmpty().Min(),
        tests.Memories.Select(memory => memory.LastCycle).DefaultIfEmpty().Max()
    );

    /// <summary>The last verdicts, the latest in the highest bit. Set for a failure, and where the test has had too few runs.</summary>
    public ulong Verdicts(int test)
    {
        ulong bits = 0;
        for (int age = 0; age < historyLength; age++)
        {
            bits = (bits << 1) | (age >= tests.Memories[test].Runs ? 1 : (tests.Memories[test].Recent >> age) & 1);
        }

        return bits;
    }

    /// <summary>From 0 for the test that ran last to 1 for the one idle longest.</summary>
    public double Idleness(int test) => 1 - Scale(tests.Memories[test].LastCycle, _lastRuns);

    public float[] Continuous(int test)
    {
        float[] state = new float[2 + historyLength];
        (state[0], state[1]) = ((float)(tests.Durations[test] / _total), (float)Idleness(test));
        ulong verdicts = Verdicts(test);
        for (int bit = 0; bit < historyLength; bit++)
        {
            state[2 + bit] = (verdicts >> bit) & 1;
        }

        return state;
    }

    /// <summary>The verdicts, with duration and idleness each cut into thirds.</summary>
    public ulong Discrete(int test) =>
        (Verdicts(test) << 4) | (Third(Scale(tests.Durations[test], _durations)) << 2) | Third(Idleness(test));

    private static double Scale(double value, (double Least, double Most) range) =>
        range.Most > range.Least ? (value - range.Least) / (range.Most - range.Least) : 1;

    private static ulong Third(double share) => (ulong)Math.Min(2, share * 3);
}
