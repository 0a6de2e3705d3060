using System.Globalization;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>
/// TRX, from VSTest and Microsoft.Testing.Platform. Ids are fully qualified names, as the dotnet runner lists them.
/// Results usually come before the definitions that name them, so the two are joined at the end.
/// </summary>
internal sealed class TrxReader(ReportXml xml, ReportBuilder report)
{
    private readonly List<Result> _results = [];
    private readonly Dictionary<string, Method> _methodsByDefinition = [];
    private readonly TrxRunInfos _runInfos = new();
    private int _lastResultDepth = int.MaxValue;

    /// <summary>The id of the latest test definition.</summary>
    private string? _definition;
    private string? _runOutcome;
    private double? _runSeconds;

    public static void Read(ReportXml xml, ReportBuilder report) => new TrxReader(xml, report).ReadAll();

    /// <summary>
    /// Old MSTest appends the assembly's name. A comma inside brackets belongs to an NUnit fixture's arguments.
    /// </summary>
    private static string? WithoutAssembly(string? className)
    {
        if (className is null)
        {
            return null;
        }

        int mark = className.IndexOfAny([',', '(', '<', '[']);
        bool assemblyFollows = mark >= 0 && className[mark] == ',';
        return assemblyFollows ? className[..mark] : className;
    }

    private void ReadAll()
    {
        while (xml.Next())
        {
            switch (xml.Name)
            {
                case "UnitTestResult" or "WebTestResult" or "TestResultAggregation":
                    ReadResult();
                    break;
                case "UnitTest":
                    _definition = xml["id"];
                    break;
                case "TestMethod":
                    ReadMethod();
                    break;
                case "Times":
                    _runSeconds = report.Durations.Between(RunMoment("start"), RunMoment("finish"), xml.Line);
                    break;
                case "RunInfo":
                    _runInfos.Read(xml);
                    break;
                case "ResultSummary":
                    _runOutcome = xml["outcome"];
                    break;
            }
        }

        SuiteStart run = report.BeginSuite();
        foreach (Result result in _results)
        {
            report.Add(ToAttempt(result));
        }

        AddErrors(run);
        report.EndSuite(run, _runSeconds);
    }

    /// <summary>A moment that was never set is written as the year 1.</summary>
    private DateTimeOffset? RunMoment(string attribute) =>
        Timestamps.Parse(xml[attribute]) is { Year: > 1 } moment ? moment : null;

    private void ReadResult()
    {
        // Older MSTest wraps data rows in a result that only sums them up.
        bool insideLastResult = xml.Depth > _lastResultDepth;
        if (insideLastResult)
        {
            _results.RemoveAt(_results.Count - 1);
        }

        _lastResultDepth = xml.Depth;
        string? definition = xml["testId"];
        var result = new Result(
            Definition: definition,
            DisplayName: xml["testName"] ?? definition ?? "(unnamed)",
            Outcome: ReadOutcome(),
            Seconds: ReadSeconds(),
            Computer: xml["computerName"],
            Start: Timestamps.Parse(xml["startTime"])
        );
        _results.Add(result);
    }

    private Outcome ReadOutcome() =>
        xml["outcome"]?.ToLowerInvariant() switch
        {
            "passed" or "passedbutrunaborted" or "completed" or "warning" => Outcome.Passed,

            // The schema's default, which the logger leaves out, is Error.
            "failed" or "error" or "timeout" or "aborted" or "disconnected" or null => Outcome.Failed,
            "notexecuted" or "inconclusive" or "notrunnable" or "pending" or "inprogress" or "skipped" or "none" =>
                Outcome.Skipped,
            _ => throw xml.Unknown("outcome", "Passed", "Failed", "NotExecuted"),
        };

    private double? ReadSeconds()
    {
        if (xml["duration"] is not { } text)
        {
            return null;
        }

        // Without a colon, a number would be read as days.
        bool readable = TimeSpan.TryParse(text, CultureInfo.InvariantCulture, out TimeSpan span) && text.Contains(':');
        bool isSound = readable && ReportDurations.IsSound(span.TotalSeconds);
        return isSound ? span.TotalSeconds : report.Durations.Reject(text, xml.Line);
    }

    private void ReadMethod()
    {
        if (_definition is null || xml["name"] is not { } name)
        {
            return;
        }

        string adapter = xml["adapterTypeName"] ?? "";
        bool namedByRow = adapter.Contains("NUnitExtension", StringComparison.OrdinalIgnoreCase);
        _methodsByDefinition[_definition] = new Method(WithoutAssembly(xml["className"]), name, namedByRow);
    }

    private void AddErrors(SuiteStart run)
    {
        foreach (string suite in _runInfos.Errors)
        {
            report.AddError(suite);
        }

        bool runFailed = TrxRunInfos.IsFailure(_runOutcome) || _runInfos.SawError;
        bool wasCutShort = _runOutcome is "Aborted" or "Timeout";
        if (wasCutShort || (runFailed && !report.HasFailure(run)))
        {
            report.AddError(ReportBuilder.WholeRun);
        }
    }

    private Attempt ToAttempt(Result result) =>
        new(new TestId(IdOf(result)), result.Outcome, result.Seconds) { Agent = result.Computer, Time = result.Start };

    private string IdOf(Result result)
    {
        if (result.Definition is not null && _methodsByDefinition.TryGetValue(result.Definition, out Method? method))
        {
            return method.Id(result.DisplayName);
        }

        return result.DisplayName;
    }

    private readonly record struct Result(
        string? Definition,
        string DisplayName,
        Outcome Outcome,
        double? Seconds,
        string? Computer,
        DateTimeOffset? Start
    );

    /// <param name="Class">The class's full name, if the report gives one.</param>
    /// <param name="Name">The method's name, which some adapters qualify with the class.</param>
    /// <param name="NamedByRow">Whether each data row is a test with an id of its own.</param>
    private sealed record Method(string? Class, string Name, bool NamedByRow)
    {
        public string Id(string displayName)
        {
            if (Class is null)
            {
                return Name;
            }

            if (NamedByRow)
            {
                return NUnitReader.FullName(Class, displayName);
            }

            bool qualified = Name.StartsWith(Class + ".", StringComparison.Ordinal);
            return qualified ? WithoutArguments(Name) : $"{Class}.{Name}";
        }

        private static string WithoutArguments(string name) => name.Split('(', '<')[0].TrimEnd();
    }
}
