using Winnow.Model;
using Winnow.Results;

namespace Winnow.Tests.Results;

/// <summary>Reads reports as <c>record</c> does, in a folder of its own.</summary>
public abstract class ReportReading : IDisposable
{
    private protected Sandbox Box { get; } = new();

    protected List<string> Warnings { get; } = [];

    public void Dispose()
    {
        Box.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Each attempt's id and outcome, or <c>!</c> and the suite of an error outside tests.</summary>
    private protected static string Outcomes(IEnumerable<Attempt> attempts) =>
        string.Join("; ", attempts.Select(Describe));

    private protected List<Attempt> Read(string content) => ReadFile(Box.Write("report", content));

    private protected List<Attempt> ReadFile(string path)
    {
        Report report = Report.Read(path, Warnings.Add, Box.Root)!;
        report.ShareOverheads();
        return report.Attempts;
    }

    private static string Describe(Attempt attempt)
    {
        if (SuiteErrors.IsOne(attempt.Test))
        {
            return $"!{SuiteErrors.SuiteOf(attempt.Test)}";
        }

        return $"{attempt.Test.Text} {attempt.Outcome}{(attempt.Retry > 0 ? " again" : "")}";
    }
}
