using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>
/// The Test Anything Protocol. A point with subtests is a suite, and any other is a test, whose id is its name after
/// those around it.
/// </summary>
internal sealed class TapReader(ReportBuilder report)
{
    /// <summary>The names of the file and the suites around the current point, the innermost on top.</summary>
    private readonly Stack<string?> _suites = [];

    public static bool IsStream(string text) => TapLine.Telltale().IsMatch(text.Replace('\r', '\n'));

    public static void Read(string text, ReportBuilder report)
    {
        foreach (TapStream stream in TapParser.Parse(text, report))
        {
            new TapReader(report).ReadProgram(stream);
        }
    }

    private static string Join(string? suite, string name) =>
        suite is null ? name : suite + ReportBuilder.Separator + name;

    /// <summary>A name may end as if it were timed by bats, but not every name.</summary>
    private static List<TapPoint> WithBatsTimes(List<TapPoint> points)
    {
        bool isTimed = points.TrueForAll(point => !point.HasDash && TapLine.BatsTime().IsMatch(point.Name));
        return isTimed ? points.ConvertAll(WithBatsTime) : points;
    }

    private static TapPoint WithBatsTime(TapPoint point)
    {
        Match timing = TapLine.BatsTime().Match(point.Name);
        return point with { Name = point.Name[..timing.Index], Time = timing.Groups["time"].Value };
    }

    private void ReadProgram(TapStream stream)
    {
        SuiteStart start = report.BeginSuite();
        ReadStream(stream, stream.Name, isTodo: false);
        if (stream.FailedByProve && !report.HasFailure(start))
        {
            report.AddError(stream.Name);
        }
    }

    private void ReadStream(TapStream stream, string? suite, bool isTodo)
    {
        long place = 0;
        _suites.Push(suite);
        foreach (TapPoint point in WithBatsTimes(stream.Points))
        {
            place++;
            string name = point.Name.Length > 0 ? point.Name : $"(unnamed {point.Number ?? place})";
            ReadPoint(point, Join(suite, name), isTodo || point.IsTodo);
        }

        _suites.Pop();
        if (!isTodo && stream.Fault() is { } fault)
        {
            report.Warn($"{(suite is null ? ReportBuilder.WholeRun : Wording.Quote(suite))} {fault}");
            report.AddError(suite);
        }
    }

    /// <summary>A failure in or under a point that is still to do is expected, and counts as skipped.</summary>
    private void ReadPoint(TapPoint point, string name, bool isTodo)
    {
        Outcome outcome = isTodo && point.Outcome == Outcome.Failed ? Outcome.Skipped : point.Outcome;
        double? seconds = point.Time is { } time
            ? report.Durations.Read(time, point.Line, ReportDurations.Milliseconds)
            : null;
        if (point.Subtests is null or { Points: [], Planned: 0 })
        {
            report.Add(new Attempt(new TestId(name), outcome, seconds));
            report.Describe(string.Join('\n', point.Diagnostics ?? []), [.. _suites]);
            return;
        }

        SuiteStart start = report.BeginSuite();
        ReadStream(point.Subtests, name, isTodo);
        if (outcome == Outcome.Failed && !report.HasFailure(start))
        {
            report.AddError(name, output: string.Join('\n', point.Diagnostics ?? []));
        }

        report.EndSuite(start, seconds);
    }
}
