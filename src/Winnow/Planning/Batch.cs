namespace Winnow.Planning;

/// <summary>Tests of one group and one demand that share a start of the runner. Times are microseconds.</summary>
/// <param name="Tests">The tests, most urgent first; not empty.</param>
internal sealed record Batch(Candidate[] Tests)
{
    /// <summary>Stands for an agent's index where any agent that suits the tests will do.</summary>
    public const int AnyAgent = -1;

    /// <summary>
    /// True where the tests' order matters more than keeping the runner's own, which sets fixtures up less often.
    /// </summary>
    public bool Risky { get; init; }

    /// <summary>The planned agent's index.</summary>
    public int Agent { get; init; }

    public long Start { get; init; }

    public long End => Start + Duration;

    public Demand Demand => Tests[0].Demand;

    public string? Group => Tests[0].Group;

    public long Startup => Tests[0].Startup;

    /// <summary>The least time in which it can give a result. A guess counts for nothing.</summary>
    public long Shortest => Tests.Min(test => test.Guessed ? 0 : test.Duration);

    public long Duration
    {
        get
        {
            long total = Startup;
            foreach (Candidate test in Tests)
            {
                total += test.Duration;
            }

            return total;
        }
    }
}
