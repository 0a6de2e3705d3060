namespace Winnow.Ranking.Auto;

/// <summary>What the model makes of one cycle's tests before they run. Every array has an entry for each test.</summary>
internal sealed class Assessment
{
    /// <summary>The cycle's number, from 1.</summary>
    public required int Cycle { get; init; }

    public required string[] Keys { get; init; }

    public required IReadOnlyList<string> Changes { get; init; }

    /// <summary>Where the model keeps each test; -1 for one that it has not seen under this name.</summary>
    public required int[] Slots { get; init; }

    /// <summary>A renamed test has the memory of its old name.</summary>
    public required TestMemory[] Memories { get; init; }

    public required Dictionary<string, string> RenamedFrom { get; init; }

    /// <summary>Seconds. A test that was never timed gets the median of the others, or 1.</summary>
    public required double[] Durations { get; init; }

    public required double MeanDuration { get; init; }

    /// <summary>Cycles since each test last ran in which it is not known to have been absent.</summary>
    public required int[] PassedOver { get; init; }

    /// <summary><see cref="Features.Count"/> numbers for each test.</summary>
    public required float[] Evidence { get; init; }

    /// <summary>Log-odds of failing, up to a constant.</summary>
    public required double[] Scores { get; init; }

    /// <summary>The changed files behind <see cref="Feature.ChangeLink"/> and <see cref="Feature.ChangeName"/>, for the tests that have any.</summary>
    public required Dictionary<(int Test, Feature Feature), string> Suspects { get; init; }

    public int Count => Keys.Length;

    public bool IsNew(int test) => Slots[test] < 0;

    public bool IsTimed(int test) => Memories[test].Timed != 0;
}
