using System.Text.Json.Nodes;
using Winnow.Bench.Checkouts;
using Winnow.Bench.Verdicts;

namespace Winnow.Bench.Impact;

/// <summary>What <c>winnow run --json</c> said of the whole suite.</summary>
internal sealed class SuiteRun(FinishedRun process)
{
    private const int Green = 0;
    private const int TestFailed = 1;

    private readonly JsonNode _result = WinnowProgram.JsonOf(process);

    public double Seconds => process.Seconds;

    /// <summary>Whether the project was built and every test has a result.</summary>
    public bool IsComplete =>
        process.ExitCode is Green or TestFailed && !_result.Items("problems").Any() && _result.Items("tests").Any();

    public Dictionary<string, double> Durations =>
        _result.Items("tests").ToDictionary(test => test.Text("id"), test => (double?)test["duration"] ?? 0);

    /// <summary>The ids of the tests that ended in one of these ways.</summary>
    public IEnumerable<string> Tests(params string[] statuses) =>
        _result.Items("tests").Where(test => statuses.Contains(test.Text("status"))).Select(test => test.Text("id"));

    public SuiteRun RequireComplete()
    {
        if (IsComplete)
        {
            return this;
        }

        JsonNode? problem = _result["error"] ?? _result.Items("problems").FirstOrDefault();
        throw new CannotCompareException($"winnow run exited with {process.ExitCode}: {problem ?? process.LastWords}");
    }
}
