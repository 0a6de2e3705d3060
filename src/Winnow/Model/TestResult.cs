namespace Winnow.Model;

/// <summary>What a runner reports of one attempt at a test, or of one of its rows.</summary>
/// <param name="Test">The test.</param>
/// <param name="Outcome">The worst outcome of its rows.</param>
/// <param name="Duration">Seconds, if known.</param>
internal sealed record TestResult(TestId Test, Outcome Outcome, double? Duration)
{
    /// <summary>Durations are stored to the microsecond.</summary>
    private const int StoredDecimals = 6;

    /// <summary>
    /// Seconds that it waited for set-up or tear-down that its unit shares. They are no part of its duration.
    /// </summary>
    public double SetUp { get; init; }

    /// <summary>
    /// True for a skip that a marker or attribute decided before any test ran, and for an expected failure. Any other
    /// skip may have come of a missing prerequisite.
    /// </summary>
    public bool Declared { get; init; }

    /// <summary>True where mapping has slowed it so much that the history should keep its earlier duration.</summary>
    public bool Slowed { get; init; }

    /// <summary>What explains a failure.</summary>
    public string? Output { get; init; }

    /// <summary>What a test that did not fail has printed. It is kept only where the user asks for it.</summary>
    public string? Printed { get; init; }

    /// <summary>How many tests the tool itself counts for it, such as a theory's rows or a file's cases.</summary>
    public int Rows { get; init; } = 1;

    /// <summary>
    /// True where the user's arguments may have selected only some of its rows. A failure is then a failure of the
    /// test, but any other outcome says nothing of the whole, and nor does the duration.
    /// </summary>
    public bool InPart { get; init; }

    /// <summary>Failed attempts that the runner itself made before this one.</summary>
    public int Reruns { get; init; }

    /// <summary>True for a failure that a retry of this test could hide, such as that of a shared fixture.</summary>
    public bool Final { get; init; }

    /// <summary>
    /// True where a tear-down that it shares with other tests failed, and the tool charged that to this test alone.
    /// </summary>
    public bool Shared { get; init; }

    /// <summary>The company that it lacked because the runner cut its batch into several starts of the tool.</summary>
    public Reach? Apart { get; init; }

    /// <summary>True where more rows are to come.</summary>
    public bool Partial { get; init; }

    /// <summary>The company without which its outcome was another, which the executor fills in.</summary>
    public Reach? Needs { get; init; }

    /// <summary>The agent's name, which the batch fills in.</summary>
    public string Agent { get; init; } = "";

    /// <summary>When it started, which the batch fills in.</summary>
    public DateTimeOffset Time { get; init; }

    /// <summary>How many attempts at the test came before it in this run, which the executor fills in.</summary>
    public int Retry { get; init; }

    /// <summary>As the history holds it, with the runner's own reruns first.</summary>
    public IEnumerable<Attempt> Attempts()
    {
        if (InPart && Outcome != Outcome.Failed)
        {
            yield break;
        }

        double? seconds = Duration is { } exact && !Slowed && !InPart ? Math.Round(exact, StoredDecimals) : null;
        for (int rerun = 0; rerun <= Reruns; rerun++)
        {
            Outcome outcome = rerun < Reruns ? Outcome.Failed : Outcome;
            yield return new Attempt(Test, outcome, seconds)
            {
                Agent = Agent,
                Time = Time,
                Retry = Retry + rerun,
            };
        }
    }
}
