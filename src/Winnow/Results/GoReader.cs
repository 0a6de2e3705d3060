using System.Text.RegularExpressions;
using Winnow.Model;

namespace Winnow.Results;

/// <summary>
/// A saved stream of <c>go test -json</c>. It gives the top-level tests, whose outcomes and times include their
/// subtests'. One that never ended has failed.
/// </summary>
internal sealed partial class GoReader(ReportBuilder report)
{
    /// <summary>How many characters are searched for a first event.</summary>
    private const int HeadLength = 1 << 16;

    /// <summary>Packages run side by side, so their events are sorted before they are added.</summary>
    private readonly OrderedDictionary<string, Package> _packages = [];

    private bool _buildFailed;
    private int _line;

    /// <summary>Whether one of the first lines is an event. Messages about the build may come before it.</summary>
    public static bool IsStream(string text)
    {
        string head = text[..Math.Min(text.Length, HeadLength)];
        return head.Split('\n', '\r').Any(IsEvent);
    }

    public static void Read(TextReader text, ReportBuilder report) => new GoReader(report).ReadAll(text);

    /// <summary>Whether text with no event is what Go printed when no package built.</summary>
    public static bool HoldsOnlyFailedBuilds(string text) =>
        FailedBuild().IsMatch(text) && !PlainVerdict().IsMatch(text);

    /// <summary>What <c>go test</c> without <c>-json</c> prints for a package that ran.</summary>
    [GeneratedRegex(@"^(ok  |FAIL)\t\S+\t", RegexOptions.Multiline)]
    private static partial Regex PlainVerdict();

    /// <summary>Before Go 1.24, a package that does not build has this line of text and no event.</summary>
    [GeneratedRegex(@"^FAIL\t(?<package>\S+) \[(build|setup) failed\]\r?$", RegexOptions.Multiline)]
    private static partial Regex FailedBuild();

    private static bool IsEvent(string line) =>
        line.Contains("\"Action\"", StringComparison.Ordinal) && GoEvent.Parse(line) is not null;

    private static bool StartsAsEvent(string line) =>
        line.StartsWith("{\"Time\":", StringComparison.Ordinal)
        || line.StartsWith("{\"Action\":", StringComparison.Ordinal);

    private void ReadAll(TextReader text)
    {
        while (text.ReadLine() is { } line)
        {
            _line++;
            ReadLine(line);
        }

        SuiteStart run = report.BeginSuite();
        foreach ((string name, Package package) in _packages)
        {
            Add(name, package);
        }

        if (_buildFailed && !report.HasFailure(run))
        {
            report.AddError(ReportBuilder.WholeRun);
        }
    }

    private void ReadLine(string line)
    {
        if (GoEvent.Parse(line) is { } goEvent)
        {
            Take(goEvent);
        }
        else if (FailedBuild().Match(line) is { Success: true } build)
        {
            PackageNamed(build.Groups["package"].Value).Failed = true;
        }
        else if (StartsAsEvent(line))
        {
            throw new InputException(
                report.Path,
                _line,
                "the event is cut short or malformed",
                "have go test write it again"
            );
        }
    }

    private Package PackageNamed(string name)
    {
        if (!_packages.TryGetValue(name, out Package? package))
        {
            package = new Package();
            _packages.Add(name, package);
        }

        return package;
    }

    private void Take(GoEvent goEvent)
    {
        _buildFailed |= goEvent.Action == "build-fail";
        if (goEvent.IsSubtest)
        {
            return;
        }

        if (goEvent.UnsoundElapsed is { } written)
        {
            report.Durations.Reject(written, _line);
        }

        Package package = PackageNamed(goEvent.Package);
        if (goEvent.Id is not { } id)
        {
            package.Failed |= goEvent.Outcome == Outcome.Failed;
            package.Seconds += goEvent.Elapsed ?? 0;
        }
        else if (goEvent.Action == "run")
        {
            package.Running[id] = goEvent;
        }
        else if (goEvent.Outcome is { } outcome)
        {
            package.Running.Remove(id, out GoEvent? start);
            DateTimeOffset? time = start is null ? goEvent.Time : start.Time;
            package.Ended.Add(new Attempt(new TestId(id), outcome, goEvent.Elapsed) { Time = time });
        }
    }

    private void Add(string name, Package package)
    {
        SuiteStart suite = report.BeginSuite();
        foreach (Attempt attempt in package.Ended)
        {
            report.Add(attempt);
        }

        // A benchmark with no verdict is no failure, and its time is no set-up.
        bool ranBenchmarks = false;
        foreach ((string id, GoEvent start) in package.Running)
        {
            if (start.Test!.StartsWith("Benchmark", StringComparison.Ordinal))
            {
                ranBenchmarks = true;
                continue;
            }

            report.Add(new Attempt(new TestId(id), Outcome.Failed, null) { Time = start.Time });
        }

        if (package.Failed && !report.HasFailure(suite))
        {
            report.AddError(name);
        }

        report.EndSuite(suite, ranBenchmarks ? null : package.Seconds);
    }

    private sealed class Package
    {
        public List<Attempt> Ended { get; } = [];

        /// <summary>The event that started each test that has not ended, by the test's id.</summary>
        public Dictionary<string, GoEvent> Running { get; } = [];

        public bool Failed { get; set; }

        public double Seconds { get; set; }
    }
}
