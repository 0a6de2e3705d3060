using Winnow.Ranking.Auto;

namespace Winnow.Ranking.Retecs;

/// <summary>
/// A test as RETECS sees it: its duration, when it last ran, and its last verdicts. Scaling follows the authors' code.
/// </summary>
internal sealed class States
{
    // The layout of a continuous state.
    private const int DurationInput = 0;
    private const int IdlenessInput = 1;
    private const int FirstVerdictInput = 2;

    // A discrete state cuts duration and idleness each into this many levels, which take this many bits.
    private const int Levels = 3;
    private const int BitsPerLevel = 2;

    /// <summary>Seconds. Durations are divided by their total, which therefore must not be 0.</summary>
    private const double LeastTotalDuration = 1e-9;

    private readonly Assessment _tests;
    private readonly int _historyLength;
    private readonly double _totalDuration;
    private readonly Interval _durations;
    private readonly Interval _lastCycles;

    public States(Assessment tests, int historyLength)
    {
        _tests = tests;
        _historyLength = historyLength;
        _totalDuration = Math.Max(tests.Durations.Sum(), LeastTotalDuration);

        IEnumerable<double> durations = tests.Durations.DefaultIfEmpty();
        _durations = new Interval(durations.Min(), durations.Max());

        IEnumerable<int> lastCycles = tests.Memories.Select(memory => memory.LastCycle).DefaultIfEmpty();
        _lastCycles = new Interval(lastCycles.Min(), lastCycles.Max());
    }

    /// <summary>How many numbers a continuous state has.</summary>
    public static int ContinuousLength(int historyLength) => FirstVerdictInput + historyLength;

    /// <summary>
    /// The last verdicts, the latest in the highest bit. Set for a failure, and where the test has had too few runs.
    /// </summary>
    public ulong Verdicts(int test)
    {
        ref readonly TestMemory memory = ref _tests.Memories[test];
        ulong verdicts = 0;
        for (int runsAgo = 0; runsAgo < _historyLength; runsAgo++)
        {
            uint verdict = runsAgo < memory.Runs ? memory.FailureBit(runsAgo) : 1;
            verdicts = (verdicts << 1) | verdict;
        }

        return verdicts;
    }

    /// <summary>From 0 for the test that ran last to 1 for the one idle longest.</summary>
    public double Idleness(int test) => 1 - _lastCycles.Scale(_tests.Memories[test].LastCycle);

    /// <summary>The test's share of the suite's duration, its idleness, and its verdicts from the oldest on.</summary>
    public float[] Continuous(int test)
    {
        float[] state = new float[ContinuousLength(_historyLength)];
        state[DurationInput] = (float)(_tests.Durations[test] / _totalDuration);
        state[IdlenessInput] = (float)Idleness(test);

        ulong verdicts = Verdicts(test);
        for (int bit = 0; bit < _historyLength; bit++)
        {
            state[FirstVerdictInput + bit] = (verdicts >> bit) & 1;
        }

        return state;
    }

    /// <summary>The verdicts, with duration and idleness each cut into thirds.</summary>
    public ulong Discrete(int test)
    {
        ulong duration = Level(_durations.Scale(_tests.Durations[test]));
        ulong idleness = Level(Idleness(test));
        return (Verdicts(test) << (2 * BitsPerLevel)) | (duration << BitsPerLevel) | idleness;
    }

    private static ulong Level(double share) => (ulong)Math.Min(Levels - 1, share * Levels);

    private readonly record struct Interval(double Least, double Most)
    {
        /// <summary>From 0 at the least to 1 at the most; 1 where the two are equal.</summary>
        public double Scale(double value) => Most > Least ? (value - Least) / (Most - Least) : 1;
    }
}
