using Winnow.Model;
using Winnow.Runners;

namespace Winnow.Execution;

/// <summary>What a busy agent is doing.</summary>
/// <param name="Agent">Its name.</param>
/// <param name="Test">The test that it runs; null between tests.</param>
/// <param name="Time">For how long that has been so.</param>
internal sealed record AgentActivity(string Agent, TestId? Test, TimeSpan Time);

/// <summary>Hears of a run as it goes. Calls come from several threads at once.</summary>
internal interface IRunObserver
{
    /// <summary>The runner is about to build the tests, or to list them.</summary>
    void Listing(ListingStep step);

    /// <summary>The plan is settled, and tests are about to start.</summary>
    /// <param name="headline">What will run.</param>
    /// <param name="detail">More words on that, perhaps none.</param>
    /// <param name="tests">About how many tests will run in this process.</param>
    void Starting(string headline, string detail, int tests);

    /// <summary>A test has a result. Comes again for each further row that fails.</summary>
    /// <param name="result">The result.</param>
    /// <param name="attempt">Which attempt it was, from 0.</param>
    /// <param name="willRetry">Whether it failed and will be tried again.</param>
    void Ended(TestResult result, int attempt, bool willRetry);

    /// <summary>A test has failed away from its usual company, and will run again before that counts.</summary>
    void Doubted(TestResult failure);

    /// <summary>Comes several times a second while tests run.</summary>
    void Tick(TimeSpan elapsed, IReadOnlyList<AgentActivity> running);

    /// <summary>Something has made the run incomplete.</summary>
    void Problem(RunnerException problem);

    /// <summary>Something may not be as the user meant it.</summary>
    void Warn(string message);

    /// <summary>Something has happened that does not fail the run, such as a wait.</summary>
    void Note(string message);

    /// <summary>A sentence of background or advice.</summary>
    void Inform(string sentence);
}
