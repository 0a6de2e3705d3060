using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>
/// JUnit XML in its many dialects. Cases are counted, because the totals in suite headers are often wrong.
/// </summary>
internal sealed class JUnitReader(ReportXml xml)
{
    /// <summary>GoogleTest gives this year to the tests that it did not run.</summary>
    private const int UnixEpochYear = 1970;

    /// <summary>How much larger a number is if its comma marks thousands, and not decimals.</summary>
    private const int Thousand = 1000;

    /// <summary>Holds every element, and has nothing to pass on.</summary>
    private static readonly Suite Document = new(Depth: -1, Name: null, Host: null, Time: null, Seconds: null);

    private readonly List<Attempt> _attempts = [];

    /// <summary>The suites around the current element, the innermost on top.</summary>
    private readonly Stack<Suite> _suites = new([Document]);

    /// <summary>The attempts at the current case.</summary>
    private readonly List<Attempt> _chain = [];

    private int _unnamedCases;

    public static List<Attempt> Read(ReportXml xml) => new JUnitReader(xml).ReadAll();

    private static Outcome? OutcomeOf(string? status) =>
        status?.ToLowerInvariant() switch
        {
            "notrun" or "disabled" or "skipped" or "suppressed" or "ignored" or "pending" => Outcome.Skipped,
            "fail" or "failed" or "failure" or "error" => Outcome.Failed,
            _ => null,
        };

    private List<Attempt> ReadAll()
    {
        do
        {
            Suite parent = EnclosingSuite();
            if (xml.Name == "testsuite")
            {
                _suites.Push(ReadSuite(parent));
            }
            else if (xml.Name == "testcase")
            {
                ReadCase(parent);
            }
        } while (xml.Next());

        return _attempts;
    }

    /// <summary>Leaves the suites that ended before the current element, and gives the one that holds it.</summary>
    private Suite EnclosingSuite()
    {
        while (_suites.Peek().Depth >= xml.Depth)
        {
            _suites.Pop();
        }

        return _suites.Peek();
    }

    private Suite ReadSuite(Suite parent)
    {
        string? time = xml["time"];
        bool timed = Numbers.TryParse(time, out double seconds) && !Numbers.IsAmbiguous(time);
        return new Suite(
            Depth: xml.Depth,
            Name: xml["name"] ?? parent.Name,
            Host: xml["hostname"] ?? parent.Host,
            Time: Timestamp() ?? parent.Time,
            Seconds: timed ? seconds : null
        );
    }

    private void ReadCase(Suite suite)
    {
        var id = new TestId(CaseId(suite));
        DateTimeOffset? time = Timestamp() ?? suite.Time;
        ReadChain(id, suite);
        for (int retry = 0; retry < _chain.Count; retry++)
        {
            _attempts.Add(_chain[retry] with { Agent = suite.Host, Time = time, Retry = retry });
        }
    }

    /// <summary>Reads the case's own result and those of its reruns, in the order in which they ran.</summary>
    private void ReadChain(TestId id, Suite suite)
    {
        _chain.Clear();
        double? seconds = CaseSeconds(suite);
        Outcome outcome = OutcomeOf(xml["status"]) ?? OutcomeOf(xml["result"]) ?? Outcome.Passed;
        int depth = xml.Depth;
        while (xml.NextChild(depth))
        {
            switch (xml.Name)
            {
                case "failure" or "error":
                    outcome = Outcome.Failed;
                    break;
                case "skipped" when outcome != Outcome.Failed:
                    outcome = Outcome.Skipped;
                    break;
                case "flakyFailure" or "flakyError" or "rerunFailure" or "rerunError":
                    _chain.Add(new Attempt(id, Outcome.Failed, xml.Seconds("time")));
                    break;
            }
        }

        // Surefire's form: the case is the first of several failures, or else the pass that ended them.
        int place = outcome == Outcome.Failed ? 0 : _chain.Count;
        _chain.Insert(place, new Attempt(id, outcome, seconds));
    }

    private double? CaseSeconds(Suite suite)
    {
        if (xml.Seconds("time") is not { } seconds)
        {
            return null;
        }

        // "1,078" is a thousand seconds only where the suite took that long.
        double asThousands = seconds * Thousand;
        bool commaMarksThousands = Numbers.IsAmbiguous(xml["time"]) && suite.Seconds >= asThousands;
        return commaMarksThousands ? Math.Round(asThousands) : seconds;
    }

    private string CaseId(Suite suite)
    {
        string name = xml["name"] ?? NameForUnnamedCase();
        string? className = xml["classname"];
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
    private sealed record Suite(int Depth, string? Name, string? Host, DateTimeOffset? Time, double? Seconds);
}
