using System.Text.RegularExpressions;
using System.Xml;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Maven;

/// <summary>
/// Follows one start of Maven. The console tells when a class starts and ends, if it names the class in a way that can
/// be traced; the reports give the results. Nested classes' results are part of their outer class's.
/// </summary>
/// <param name="run">Hears of the tests.</param>
/// <param name="suite">All the listed classes.</param>
/// <param name="selected">Those that Maven is about to be started on.</param>
internal sealed partial class SurefireOutput(ToolRun run, MavenSuite suite, TestId[] selected) : IOutputParser
{
    private const string StartPattern = @"(^|\[INFO\] )Running (?<class>.+)$";

    private const string ResultPattern =
        @"Tests run: (?<run>\d+),.* Skipped: (?<skipped>\d+).* Time elapsed: (?<time>[\d.,]+) s(ec)?"
        + @"(?<failure> <<< \w+!)?( --? in (?<class>.+))?$";

    private const string ForkEnded = "The forked VM terminated";

    /// <summary>Maven is told to go on after failed tests, and then takes some of these for no error either.</summary>
    private const string FaultPattern =
        $"(?<fault>{ForkEnded}|There was (a timeout|an error) (or other error )?in the fork.*"
        + @"|failOnFlakeCount is set.*|(?<=^\S*\s?\[ERROR\] )Failed to execute goal(?!.*There are test failures).*)";

    private readonly SurefireReports _reports = new(suite);
    private readonly bool _failuresMayClear = suite.Modules.Exists(module => module.RerunsFailures);

    /// <summary>What has been reported of each class.</summary>
    private readonly Dictionary<TestId, Outcome> _reported = [];

    /// <summary>What the console said of each class, for those that get no report.</summary>
    private readonly Dictionary<TestId, TestResult> _printed = [];

    private readonly HashSet<TestId> _crashed = [];

    private (string Line, OutputTail Output)? _fault;
    private OutputTail? _firstFailure;
    private bool _namingCrashed;

    /// <summary>Maven's lines are all for people, so each is kept.</summary>
    public bool Parse(string line)
    {
        line = Colour().Replace(line, "");
        TakeCrashed(line);
        Match match = EventLine().Match(line);
        if (match.Groups["fault"].Success)
        {
            _fault ??= (match.Groups["fault"].Value, run.Recent);
        }
        else if (match.Groups["run"].Success)
        {
            TakeEnd(match);
        }
        else if (match.Success && Find(match.Groups["class"].Value) is { } test && !run.HasResult(test))
        {
            run.Started(test);
        }

        return false;
    }

    public void ReadReports()
    {
        foreach (TestResult result in FinalResults())
        {
            Report(result);
        }

        FailCrashedClasses();
        bool hasFailure = _reported.ContainsValue(Outcome.Failed);
        bool crashExplains = _crashed.Count > 0 && selected.All(run.HasResult);
        if (_fault is (ForkEnded, var trace) && _crashed.Count > 0 && _crashed.All(run.Batch.IsQuarantined))
        {
            run.Crashed(_crashed.First(), ForkEnded, trace.ToString());
        }
        else if (_fault is var (line, output) && !crashExplains)
        {
            run.Fault(line, output.ToString());
        }
        else if (_firstFailure is not null && !hasFailure && !_failuresMayClear)
        {
            run.Fault("a test failed, and no report says in which class", _firstFailure.ToString());
        }
        else if (run.ExitCode == 0 && _crashed.Count == 0 && run.Batch.RunningTests().Count == 0)
        {
            SkipThosePassedOver();
        }

        NameUnselected();
    }

    [GeneratedRegex(StartPattern + "|" + ResultPattern + "|" + FaultPattern)]
    private static partial Regex EventLine();

    [GeneratedRegex(@"\e\[[\d;]*m")]
    private static partial Regex Colour();

    /// <summary>The class that the console means. Null for a nested one, or a name that cannot be traced.</summary>
    private TestId? Find(string name)
    {
        var test = new TestId(name);
        return suite.Contains(test) ? test : suite.Displaying(name, selected.Where(each => !run.HasResult(each)));
    }

    private void TakeCrashed(string line)
    {
        TestId named = MavenSuite.IdOf(line[(line.LastIndexOf(' ') + 1)..]);
        if (_namingCrashed && suite.Contains(named))
        {
            _crashed.Add(named);
            return;
        }

        _namingCrashed = line.EndsWith("Crashed tests:", StringComparison.Ordinal);
    }

    private void TakeEnd(Match line)
    {
        string name = line.Groups["class"].Value;
        TestId? outer = Find(name);
        TestId test = outer ?? MavenSuite.IdOf(name);
        if (line.Groups["failure"].Success)
        {
            _firstFailure ??= run.Recent;
        }

        if (!suite.Contains(test))
        {
            return;
        }

        NotePrinted(test, line);
        if (outer is null)
        {
            return;
        }

        // Another module may have a class of this name, and a rerun may clear a failure.
        run.Paused(test);
        if (suite.ClassesOf(test).Count == 1 && ResultSoFar(test) is { } result)
        {
            if (result.Outcome != Outcome.Failed || !_failuresMayClear)
            {
                // Surefire 2 keeps a test's output in its report only if it fails.
                Report(result.Printed is "" ? result with { Printed = run.Recent.ToString() } : result);
            }
        }
    }

    private void NotePrinted(TestId test, Match line)
    {
        TestResult? earlier = _printed.GetValueOrDefault(test);
        bool ranAny = line.Groups["run"].Value != line.Groups["skipped"].Value || earlier?.Outcome == Outcome.Passed;
        Outcome outcome = ranAny ? Outcome.Passed : Outcome.Skipped;
        if (line.Groups["failure"].Success || earlier?.Outcome == Outcome.Failed)
        {
            outcome = Outcome.Failed;
        }

        double? seconds = Numbers.TryParse(line.Groups["time"].Value, out double time) ? time : null;
        _printed[test] = new TestResult(test, outcome, seconds);
    }

    private TestResult? ResultSoFar(TestId test)
    {
        try
        {
            return _reports.Read(test).Find(result => result.Test == test);
        }
        catch (Exception error) when (error is XmlException or IOException)
        {
            // It is still being written.
            return null;
        }
    }

    /// <summary>The console stands in for a report that is switched off, or that a later one has overwritten.</summary>
    private List<TestResult> FinalResults()
    {
        List<TestResult> results = [];
        try
        {
            results = _reports.Read();
        }
        catch (XmlException error)
        {
            run.Fault($"one of Surefire's reports cannot be read: {error.Message}");
        }

        HashSet<TestId> inReports = [.. results.Select(result => result.Test)];
        IEnumerable<TestResult> printed = _printed.Values.Where(result =>
            !inReports.Contains(result.Test) || (result.Outcome == Outcome.Failed && !_failuresMayClear)
        );
        return [.. results, .. printed.Select(result => result with { Output = _firstFailure?.ToString() })];
    }

    /// <summary>Reports a class, or what has changed since it was reported.</summary>
    private void Report(TestResult result)
    {
        TestId test = result.Test;
        if (_reported.TryGetValue(test, out Outcome earlier))
        {
            if (earlier == Outcome.Failed || result.Outcome == earlier || result.Outcome == Outcome.Skipped)
            {
                return;
            }

            result = result with { Duration = null, Rows = 0 };
        }

        _reported[test] = result.Outcome;
        bool declared = suite.ClassesOf(test).TrueForAll(found => found.DeclaresSkips || !found.DeclaresTests);
        run.Ended(result with { Declared = result.Outcome == Outcome.Skipped && declared });
    }

    private void FailCrashedClasses()
    {
        foreach (TestId test in _crashed)
        {
            string output = OutputTail.Of(run.Recent.ToString(), "Surefire's forked JVM ended in this class");
            Report(new TestResult(test, Outcome.Failed, Duration: null) { Output = output });
        }
    }

    /// <summary>Maven has ended well, so a class with no result is a helper, or is filtered out.</summary>
    private void SkipThosePassedOver()
    {
        TestId[] passedOver = [.. selected.Where(test => !run.HasResult(test))];
        TestId[] withTests = [.. passedOver.Where(test => suite.ClassesOf(test).Exists(each => each.DeclaresTests))];
        bool filtered = suite.Modules.Exists(module => module.FiltersTests);
        bool nothingRan = _reported.Count == 0 && suite.Besides(selected).Count == 0;
        if (withTests.Length > 0 && nothingRan && !filtered)
        {
            run.Fault("it ran none of the tests", run.Recent.ToString());
            return;
        }

        if (withTests.Length > 0 && !filtered)
        {
            run.Batch.Notice($"Surefire passed over {Wording.Some(withTests)}, and so they count as skipped");
        }

        foreach (TestId test in passedOver)
        {
            run.Ended(new TestResult(test, Outcome.Skipped, Duration: 0) { Declared = true });
        }
    }

    private void NameUnselected()
    {
        TestId[] unselected =
        [
            .. _reported.Where(each => each.Value != Outcome.Skipped).Select(each => each.Key).Except(selected),
        ];
        if (unselected.Length > 0)
        {
            run.Batch.Notice($"Surefire also ran {Wording.Some(unselected)}, which winnow had not selected");
        }
    }
}
