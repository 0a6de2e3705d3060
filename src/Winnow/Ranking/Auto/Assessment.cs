using Winnow.Model;

namespace Winnow.Ranking.Auto;

/// <summary>
/// What the model makes of one cycle's tests before they run. A test is its index, and every array has an entry for
/// each test.
/// </summary>
internal sealed class Assessment
{
    /// <summary>The cycle's number, from 1.</summary>
    public required int Cycle { get; init; }

    /// <summary>What the history knows each test by.</summary>
    public required string[] Keys { get; init; }

    /// <summary>The files that the cycle changed.</summary>
    public required IReadOnlyList<string> Changes { get; init; }

    /// <summary>
    /// Where the model keeps each test; <see cref="MemoryTable.NoSlot"/> for one that it has not seen under this name.
    /// </summary>
    public required int[] Slots { get; init; }

    /// <summary>A renamed test has the memory of its old name.</summary>
    public required TestMemory[] Memories { get; init; }

    /// <summary>The old key of each renamed test, by its new one.</summary>
    public required Dictionary<string, string> RenamedFrom { get; init; }

    /// <summary>Seconds. A test that was never timed gets the median of the others, or 1.</summary>
    public required double[] Durations { get; init; }

    public required double MeanDuration { get; init; }

    /// <summary>Cycles since each test last ran in which it is not known to have been absent.</summary>
    public required int[] PassedOver { get; init; }

    /// <summary><see cref="Features.Count"/> numbers for each test, one test after another.</summary>
    public required float[] FeatureMatrix { get; init; }

    /// <summary>Log-odds of failing, up to a constant.</summary>
    public required double[] Scores { get; init; }

    /// <summary>Gives what is checked out for the cycle.</summary>
    public required Func<Head> Head { get; init; }

    /// <summary>The changed file behind <see cref="Feature.ChangeLink"/>, for the tests that have one.</summary>
    public Dictionary<int, string> LinkedFiles { get; } = [];

    /// <summary>The changed file behind <see cref="Feature.ChangeName"/>, for the tests that have one.</summary>
    public Dictionary<int, string> SimilarFiles { get; } = [];

    public int Count => Keys.Length;

    public bool IsNew(int test) => Slots[test] == MemoryTable.NoSlot;

    public bool IsTimed(int test) => Memories[test].HasDuration;

    /// <summary>The test's duration, in mean durations.</summary>
    public double RelativeDuration(int test) => Durations[test] / MeanDuration;

    /// <summary>The test's row of <see cref="FeatureMatrix"/>.</summary>
    public Span<float> FeaturesOf(int test) => FeatureMatrix.AsSpan(test * Features.Count, Features.Count);

    /// <summary>Random numbers that depend on the seed, the cycle and the test's key, but not on its index.</summary>
    public SeededRandom RandomFor(int test, int seed) =>
        SeededRandom.For(seed, (ulong)Cycle, SeededRandom.Hash(Keys[test]));
}
