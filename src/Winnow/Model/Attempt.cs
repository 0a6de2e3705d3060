namespace Winnow.Model;

/// <summary>One execution of one test, as the history holds it.</summary>
/// <param name="Test">The test.</param>
/// <param name="Outcome">How it ended.</param>
/// <param name="Duration">Seconds, if known.</param>
internal readonly record struct Attempt(TestId Test, Outcome Outcome, double? Duration)
{
    public string? Agent { get; init; }

    public DateTimeOffset? Time { get; init; }

    /// <summary>0 for a first attempt; n for the nth repeat of the attempt before it.</summary>
    public int Retry { get; init; }

    /// <summary>Tells apart, from 0, the different tests or data rows that one report lists under this id.</summary>
    public int Part { get; init; }
}
