namespace Winnow.Model;

/// <summary>The result of one attempt at a test, or of one of its rows.</summary>
/// <param name="Test">Its id.</param>
/// <param name="Outcome">The worst outcome of its rows.</param>
/// <param name="Duration">Seconds, if known.</param>
internal sealed record TestResult(string Test, Outcome Outcome, double? Duration)
{
    /// <summary>What explains a failure.</summary>
    public string? Output { get; init; }

    /// <summary>Failed attempts that the runner itself made before this one.</summary>
    public int Reruns { get; init; }

    /// <summary>True for a failure that a retry of this test could hide, such as that of a shared fixture.</summary>
    public bool Final { get; init; }

    /// <summary>True where more rows are to come.</summary>
    public bool Partial { get; init; }

    /// <summary>The agent's name, which the batch fills in.</summary>
    public string Agent { get; init; } = "";

    /// <summary>When it started, which the batch fills in.</summary>
    public DateTimeOffset Time { get; init; }

    /// <summary>How many attempts at the test came before it in this run, which the executor fills in.</summary>
    public int Retry { get; init; }

    /// <summary>As the history holds it, with the runner's own reruns first.</summary>
    public IEnumerable<Attempt> Attempts() =>
        Enumerable
            .Range(0, Reruns + 1)
            .Select(rerun => new Attempt(
                Test,
                rerun < Reruns ? Outcome.Failed : Outcome,
                Duration is { } exact ? Math.Round(exact, 6) : null
            )
            {
                Agent = Agent,
                Time = Time,
                Retry = Retry + rerun,
            });
}
