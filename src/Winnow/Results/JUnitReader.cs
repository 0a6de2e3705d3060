using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>
/// JUnit XML in its many dialects. Cases are counted, because the totals in suite headers are often wrong.
/// </summary>
internal sealed class JUnitReader(ReportXml xml, ReportBuilder report)
{
    /// <summary>GoogleTest gives this year to the tests that it did not run.</summary>
    private const int UnixEpochYear = 1970;

    /// <summary>How much larger a number is if its comma marks thousands, and not decimals.</summary>
    private const int Thousand = 1000;

    /// <summary>PHPUnit 9 writes an error of this type for a test that asserts nothing, and passes it.</summary>
    private const string RiskyTest = @"PHPUnit\Framework\RiskyTestError";

    /// <summary>Holds every element, and has nothing to pass on.</summary>
    private static readonly Suite Document = new(Depth: -1, Name: null, Host: null, Time: null, Seconds: null);

    /// <summary>The suites around the current element, the innermost on top.</summary>
    private readonly Stack<Suite> _suites = new([Document]);

    /// <summary>The attempts at the current case.</summary>
    private readonly List<Attempt> _chain = [];

    /// <summary>What the current case printed, and why it failed, where details are wanted.</summary>
    private readonly List<string> _texts = [];

    /// <summary>The type of each of its failures and errors, likewise.</summary>
    private readonly List<string?> _faultTypes = [];

    private int _unnamedCases;
    private bool _claimsFailures;

    public static void Read(ReportXml xml, ReportBuilder report) => new JUnitReader(xml, report).ReadAll();

    private static Outcome? OutcomeOf(string? status) =>
        status?.ToLowerInvariant() switch
        {
            "notrun" or "disabled" or "skipped" or "suppressed" or "ignored" or "pending" => Outcome.Skipped,
            "fail" or "failed" or "failure" or "error" => Outcome.Failed,
            _ => null,
        };

    /// <summary>CTest fails a test that it cannot start, but writes it as skipped, with such a message.</summary>
    private static bool IsCTestFailure(string? message) =>
        message
            is "Unable to find executable"
                or "Required Files Missing"
                or "Fixture dependency failed"
                or "Missing Configuration"
                or "Failed to start"
                or "Failed to change working directory"
                or "Insufficient resources";

    private void ReadAll()
    {
        do
        {
            EndSuitesFrom(xml.Depth);
            Suite parent = _suites.Peek();
            switch (xml.Name)
            {
                case "testsuite" or "testsuites":
                    _suites.Push(ReadSuite(parent));
                    break;
                case "testcase":
                    ReadCase(parent);
                    break;
                case "error" or "failure" when xml.Depth == parent.Depth + 1:
                    report.AddError(parent.Name, parent.Host, parent.Time, report.Detailed ? ReadMessage() : null);
                    break;
            }
        } while (xml.Next());

        EndSuitesFrom(depth: 0);
        if (!_claimsFailures || report.Attempts.Exists(attempt => attempt.Outcome == Outcome.Failed))
        {
            return;
        }

        // A runner's verdict rests on the report, so a warning would not do.
        if (report.Detailed)
        {
            report.AddError(ReportBuilder.WholeRun, output: "a header counts failures that no test case has");
        }
        else
        {
            report.Warn("a header counts failures that no test case has, so they are not recorded");
        }
    }

    /// <summary>Leaves the suites that cannot hold an element of this depth.</summary>
    private void EndSuitesFrom(int depth)
    {
        while (_suites.Peek().Depth >= depth)
        {
            Suite suite = _suites.Pop();
            _claimsFailures |= suite.ClaimsFailures;

            // With no case to count, the header is all that tells of a suite that did not load.
            bool isEmpty = report.Attempts.Count == suite.Start.Attempts && !report.HasFailure(suite.Start);
            if (suite.ClaimsFailures && isEmpty)
            {
                report.AddError(suite.Name, suite.Host, suite.Time);
            }

            report.EndSuite(suite.Start, suite.Seconds);
        }
    }

    /// <summary>The current element's text, and its message unless the text repeats that.</summary>
    private string ReadMessage()
    {
        string message = xml["message"] ?? "";
        string text = xml.ReadText();
        return text.Contains(message, StringComparison.Ordinal) ? text : $"{message}\n{text}";
    }

    private Suite ReadSuite(Suite parent)
    {
        double? seconds = Numbers.IsAmbiguous(xml["time"]) ? null : report.Durations.Read(xml, "time");
        Suite suite = parent with
        {
            Depth = xml.Depth,
            Seconds = seconds,
            Start = report.BeginSuite(),
            ClaimsFailures = IsPositive("errors") || IsPositive("failures"),
        };
        if (xml.Name == "testsuites")
        {
            return suite;
        }

        return suite with
        {
            Name = xml["name"] ?? parent.Name,
            File = xml["file"] ?? parent.File,
            Host = xml["hostname"] ?? parent.Host,
            Time = Timestamp() ?? parent.Time,
        };
    }

    private bool IsPositive(string attribute) => Numbers.TryParsePlain(xml[attribute], out double count) && count > 0;

    private void ReadCase(Suite suite)
    {
        string? name = xml["name"];
        string? className = xml["classname"];
        var id = new TestId(CaseId(suite, className, name ?? NameForUnnamedCase()));
        var blank = new Attempt(id, Outcome.Failed, null) { Agent = suite.Host, Time = Timestamp() ?? suite.Time };

        // Surefire and GoogleTest write the error of a whole class as a case whose name is empty.
        bool standsForSuite = name is null && xml.IsPresent("name");
        string?[]? holders = report.Detailed ? [xml["file"], suite.File, xml["class"], className, suite.Name] : null;
        ReadChain(blank, suite);
        string output = string.Join('\n', _texts);
        if (standsForSuite && _chain[^1].Outcome == Outcome.Failed)
        {
            report.AddError(className ?? suite.Name, blank.Agent, blank.Time, output);
            return;
        }

        report.AddChain(_chain);
        report.Describe(output, holders, onlyWarned: _faultTypes is [RiskyTest]);
    }

    /// <summary>Reads the case's own result and those of its reruns, in the order in which they ran.</summary>
    private void ReadChain(in Attempt blank, Suite suite)
    {
        _chain.Clear();
        _texts.Clear();
        _faultTypes.Clear();
        double? seconds = CaseSeconds(suite);
        Outcome outcome = OutcomeOf(xml["status"]) ?? OutcomeOf(xml["result"]) ?? Outcome.Passed;
        bool wasNotRun = xml.Has("status", "notrun");
        int depth = xml.Depth;
        while (xml.NextChild(depth))
        {
            switch (xml.Name)
            {
                case "failure" or "error":
                    outcome = Outcome.Failed;
                    KeepFault();
                    break;
                case "system-out" or "system-err" when report.Detailed:
                    _texts.Add(xml.ReadText());
                    break;
                case "skipped" when outcome != Outcome.Failed:
                    outcome = wasNotRun && IsCTestFailure(xml["message"]) ? Outcome.Failed : Outcome.Skipped;
                    break;
                case "flakyFailure" or "flakyError" or "rerunFailure" or "rerunError":
                    _chain.Add(blank with { Duration = report.Durations.Read(xml, "time") });
                    break;
            }
        }

        // Surefire's form: the case is the first of several failures, or else the pass that ended them.
        int place = outcome == Outcome.Failed ? 0 : _chain.Count;
        _chain.Insert(place, blank with { Outcome = outcome, Duration = seconds });
    }

    private void KeepFault()
    {
        if (report.Detailed)
        {
            _faultTypes.Add(xml["type"]);
            _texts.Add(ReadMessage());
        }
    }

    private double? CaseSeconds(Suite suite)
    {
        if (xml["time"] is not { } written || report.Durations.Read(written, xml.Line) is not { } seconds)
        {
            return null;
        }

        // "1,078" is a thousand seconds only where the suite took that long.
        double asThousands = seconds * Thousand;
        bool commaMarksThousands = Numbers.IsAmbiguous(written) && suite.Seconds >= asThousands;
        return commaMarksThousands ? Math.Round(asThousands) : seconds;
    }

    private string CaseId(Suite suite, string? className, string name)
    {
        if (className is null || className == name)
        {
            return name;
        }

        string? file = xml["file"];
        bool inPythonFile = file is not null && file.EndsWith(".py", StringComparison.Ordinal);
        if (suite.Name == "pytest" || inPythonFile)
        {
            return PytestIds.FromReport(className, name, file);
        }

        bool qualified = name.StartsWith(className + ".", StringComparison.Ordinal);
        return qualified ? name : $"{className}.{name}";
    }

    private string NameForUnnamedCase()
    {
        _unnamedCases++;
        return $"(unnamed {_unnamedCases})";
    }

    private DateTimeOffset? Timestamp()
    {
        DateTimeOffset? time = Timestamps.Parse(xml["timestamp"]);
        return time is { Year: > UnixEpochYear } ? time : null;
    }

    /// <summary>A suite. One that states no name, host or time has those of the suite around it.</summary>
    private sealed record Suite(int Depth, string? Name, string? Host, DateTimeOffset? Time, double? Seconds)
    {
        public SuiteStart Start { get; init; }

        public string? File { get; init; }

        /// <summary>Whether its header counts a failure or an error.</summary>
        public bool ClaimsFailures { get; init; }
    }
}
