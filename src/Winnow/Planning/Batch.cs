namespace Winnow.Planning;

/// <summary>
/// Tests of one group that share a start of the runner. Their demands are one, or of one kin. Times are microseconds.
/// </summary>
/// <param name="Tests">Not empty. They are in the tool's order if they have units, and else most urgent first.</param>
internal sealed record Batch(Candidate[] Tests)
{
    /// <summary>Stands for an agent's index where any agent that suits the tests will do.</summary>
    public const int AnyAgent = -1;

    /// <summary>True where its tests were moved ahead of the others as likely failures.</summary>
    public bool Risky { get; init; }

    /// <summary>The planned agent's index.</summary>
    public int Agent { get; init; }

    public long Start { get; init; }

    public long End => Start + Duration;

    /// <summary>Where they differ, that of a test that must always run.</summary>
    public Demand Demand
    {
        get
        {
            Candidate first = Tests[0];
            return first.HasUnit ? (Array.Find(Tests, test => test.Demand.Always) ?? first).Demand : first.Demand;
        }
    }

    /// <summary>That of its most urgent test.</summary>
    public int Rank => Tests[0].HasUnit ? Tests.Min(test => test.Rank) : Tests[0].Rank;

    public string? Group => Tests[0].Group;

    public long Startup => Tests[0].Startup;

    /// <summary>The least time in which it can give a result. A guess counts for nothing.</summary>
    public long Shortest => Tests.Min(test => test.Guessed ? 0 : test.Duration);

    public long Duration
    {
        get
        {
            long total = Startup + SharedSetUp.TimeOf(Tests);
            foreach (Candidate test in Tests)
            {
                total += test.Duration;
            }

            return total;
        }
    }
}
