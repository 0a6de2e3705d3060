using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Results;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Maven;

/// <summary>
/// Reads what Surefire prints of each class, and then its reports. Nested classes' results are part of their outer
/// class's.
/// </summary>
/// <param name="run">Hears of the tests.</param>
/// <param name="suite">All the listed classes.</param>
/// <param name="selected">Those that Maven is about to be started on.</param>
internal sealed partial class SurefireOutput(ToolRun run, MavenSuite suite, TestId[] selected) : IOutputParser
{
    private const string StartPattern = @"^(\[INFO\] )?Running (?<class>\S+)$";

    private const string ResultPattern =
        @"Tests run: (?<run>\d+),.* Skipped: (?<skipped>\d+).* Time elapsed: (?<time>[\d.,]+) s(ec)? "
        + @"(?<failure><<< \w+! )?--? in (?<class>\S+)$";

    private const string FaultPattern =
        @"(?<fault>Tests are skipped|The forked VM terminated|(?<=^\[ERROR\] )Failed to execute goal.*)";

    // A report's file is named after its class, between these two.
    private const string ReportPrefix = "TEST-";
    private const string ReportExtension = ".xml";

    /// <summary>Reports from before this are those of an earlier batch.</summary>
    private readonly DateTime _began = DateTime.UtcNow;

    /// <summary>The classes that have started, or in which every test of some part was skipped.</summary>
    private readonly HashSet<TestId> _started = [];

    private readonly HashSet<TestId> _passed = [];
    private readonly HashSet<TestId> _failed = [];

    /// <summary>Maven's lines are all for people, so each is kept.</summary>
    public bool Parse(string line)
    {
        Match match = EventLine().Match(line);
        if (match.Groups["fault"].Success)
        {
            run.Fault(match.Value, run.Recent.ToString());
        }
        else if (match.Groups["run"].Success)
        {
            TakeResult(match);
        }
        else if (match.Success)
        {
            TakeStart(new TestId(match.Groups["class"].Value));
        }

        return false;
    }

    /// <summary>Maven can be told to keep quiet, so the reports have the last word.</summary>
    public void ReadReports()
    {
        foreach ((TestId test, List<Attempt> rows) in ReportedRows())
        {
            Outcome outcome = Worst(rows);
            bool isNewFailure = outcome == Outcome.Failed && !_failed.Contains(test);
            if (!run.HasResult(test) || isNewFailure)
            {
                run.Ended(test, outcome, rows.Sum(row => row.Duration), "see target/surefire-reports");
            }
        }

        foreach (TestId test in selected)
        {
            bool neverRan = !run.HasResult(test) && !_started.Contains(test);
            if (neverRan && suite.MayGiveNoResult(test))
            {
                run.Ended(test, Outcome.Skipped, seconds: 0);
            }
        }
    }

    private static Outcome Worst(List<Attempt> rows)
    {
        if (rows.Exists(row => row.Outcome == Outcome.Failed))
        {
            return Outcome.Failed;
        }

        return rows.Exists(row => row.Outcome == Outcome.Passed) ? Outcome.Passed : Outcome.Skipped;
    }

    [GeneratedRegex(StartPattern + "|" + ResultPattern + "|" + FaultPattern)]
    private static partial Regex EventLine();

    /// <summary>A nested class is not in the suite, so its start is passed over.</summary>
    private void TakeStart(TestId test)
    {
        if (suite.Contains(test))
        {
            _started.Add(test);
            run.Started(test);
        }
    }

    private void TakeResult(Match result)
    {
        string className = result.Groups["class"].Value;
        TestId test = MavenSuite.IdOf(className);
        double? seconds = Numbers.TryParse(result.Groups["time"].Value, out double time) ? time : null;
        if (result.Groups["failure"].Success)
        {
            _failed.Add(test);
            run.FailedWithOutputToCome(test, seconds);
            return;
        }

        if (!suite.Contains(test))
        {
            return;
        }

        bool allSkipped = result.Groups["run"].Value == result.Groups["skipped"].Value;
        if (allSkipped)
        {
            _started.Add(test);
        }
        else
        {
            _passed.Add(test);
        }

        // A nested class waits for its outer class's result, unless that has come already.
        bool isOuterClass = className == test.Text;
        if (isOuterClass || run.HasResult(test))
        {
            run.Ended(test, OutcomeSoFar(test), seconds);
        }
    }

    private Outcome OutcomeSoFar(TestId test)
    {
        if (_failed.Contains(test))
        {
            return Outcome.Failed;
        }

        return _passed.Contains(test) ? Outcome.Passed : Outcome.Skipped;
    }

    /// <summary>The rows in this batch's reports, by outer class.</summary>
    private Dictionary<TestId, List<Attempt>> ReportedRows()
    {
        var rows = new Dictionary<TestId, List<Attempt>>();
        foreach (FileInfo file in suite.Modules.SelectMany(FreshReports))
        {
            TestId test = MavenSuite.IdOf(file.Name[ReportPrefix.Length..^ReportExtension.Length]);
            Report? report = Report.Read(file.FullName, _ => { });
            foreach (Attempt row in report?.Attempts ?? [])
            {
                rows.TryAdd(test, []);
                rows[test].Add(row);
            }
        }

        return rows;
    }

    private IEnumerable<FileInfo> FreshReports(MavenModule module)
    {
        var folder = new DirectoryInfo(module.ReportsFolder);
        if (!folder.Exists)
        {
            return [];
        }

        return folder.GetFiles($"{ReportPrefix}*{ReportExtension}").Where(file => file.LastWriteTimeUtc >= _began);
    }
}
