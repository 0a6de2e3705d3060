using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Verdicts;

/// <summary>How a test ended. Where several rows make one test, the greatest verdict among them stands.</summary>
internal enum Verdict
{
    /// <summary>winnow chose not to run it.</summary>
    LeftOut,
    Skipped,
    Passed,

    /// <summary>winnow meant to run it, and heard nothing of it.</summary>
    NoResult,
    Failed,
}

/// <summary>A result in a tool's own report.</summary>
/// <param name="Test">The test that it belongs to, named as <see cref="Tools.BareTool.NameOf"/> would.</param>
/// <param name="Verdict">How it ended.</param>
internal sealed record Row(string Test, Verdict Verdict)
{
    /// <summary>The source file, where the report names it.</summary>
    public string? File { get; init; }
}

/// <summary>What winnow or the bare tool said in one run.</summary>
/// <param name="Process">The run.</param>
/// <param name="Verdicts">By the test's name.</param>
internal sealed record Answer(FinishedRun Process, Dictionary<string, Verdict> Verdicts)
{
    /// <summary>What winnow said went wrong, apart from tests.</summary>
    public string[] Problems { get; init; } = [];

    public static Answer Of(FinishedRun process, IEnumerable<Row> rows)
    {
        IEnumerable<IGrouping<string, Verdict>> tests = rows.GroupBy(row => row.Test, row => row.Verdict);
        return new Answer(process, tests.ToDictionary(test => test.Key, test => test.Max()));
    }
}
