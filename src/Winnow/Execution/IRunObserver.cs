using Winnow.Model;

namespace Winnow.Execution;

/// <summary>Hears of a run as it goes, one call at a time.</summary>
internal interface IRunObserver
{
    /// <summary>A test has a result. Comes again for each further row that fails.</summary>
    /// <param name="result">The result.</param>
    /// <param name="attempt">Which attempt it was, from 0.</param>
    /// <param name="willRetry">Whether it failed and will be tried again.</param>
    void Ended(TestResult result, int attempt, bool willRetry);

    void Problem(RunnerException problem);

    /// <summary>Something the user should know that does not fail the run.</summary>
    void Note(string message);

    /// <summary>Comes several times a second, with what each busy agent is doing.</summary>
    void Tick(TimeSpan elapsed, IReadOnlyList<(string Agent, string? Test, TimeSpan Time)> running);
}
