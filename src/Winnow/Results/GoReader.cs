using Winnow.Model;

namespace Winnow.Results;

/// <summary>
/// A saved stream of <c>go test -json</c>. It gives the top-level tests, whose outcomes and times include their
/// subtests'. One that never ended has failed.
/// </summary>
internal sealed class GoReader(string path, Action<string> warn)
{
    /// <summary>How many characters are searched for a first event.</summary>
    private const int HeadLength = 1 << 16;

    private readonly List<Attempt> _attempts = [];

    /// <summary>The event that started each test that has not ended, by the test's id.</summary>
    private readonly Dictionary<string, GoEvent> _running = [];

    /// <summary>The packages in which a test has started.</summary>
    private readonly HashSet<string> _startedPackages = [];

    /// <summary>Whether one of the first lines is an event. Messages about the build may come before it.</summary>
    public static bool IsStream(string text)
    {
        string head = text[..Math.Min(text.Length, HeadLength)];
        return head.Split('\n', '\r').Any(IsEvent);
    }

    public static List<Attempt> Read(TextReader text, string path, Action<string> warn) =>
        new GoReader(path, warn).ReadAll(text);

    private static bool IsEvent(string line) =>
        line.Contains("\"Action\"", StringComparison.Ordinal) && GoEvent.Parse(line) is not null;

    private static bool StartsAsEvent(string line) =>
        line.StartsWith("{\"Time\":", StringComparison.Ordinal)
        || line.StartsWith("{\"Action\":", StringComparison.Ordinal);

    private List<Attempt> ReadAll(TextReader text)
    {
        int lineNumber = 0;
        while (text.ReadLine() is { } line)
        {
            lineNumber++;
            if (GoEvent.Parse(line) is { } goEvent)
            {
                Take(goEvent);
            }
            else if (StartsAsEvent(line))
            {
                throw new InputException(
                    path,
                    lineNumber,
                    "the event is cut short or malformed",
                    "have go test write it again"
                );
            }
        }

        FailUnendedTests();
        return _attempts;
    }

    private void Take(GoEvent goEvent)
    {
        if (goEvent.Test is null)
        {
            TakePackageEvent(goEvent);
        }
        else if (!goEvent.IsSubtest)
        {
            TakeTestEvent(goEvent);
        }
    }

    private void TakePackageEvent(GoEvent goEvent)
    {
        if (goEvent.Outcome == Outcome.Failed && !_startedPackages.Contains(goEvent.Package))
        {
            warn($"the package {goEvent.Package} failed before any test ran, so its tests have no results");
        }
    }

    private void TakeTestEvent(GoEvent goEvent)
    {
        string id = goEvent.Id!;
        if (goEvent.Action == "run")
        {
            _running[id] = goEvent;
            _startedPackages.Add(goEvent.Package);
        }
        else if (goEvent.Outcome is { } outcome)
        {
            _running.Remove(id, out GoEvent? start);
            DateTimeOffset? time = start is null ? goEvent.Time : start.Time;
            _attempts.Add(new Attempt(new TestId(id), outcome, goEvent.Elapsed) { Time = time });
        }
    }

    /// <summary>A benchmark with no verdict is no failure.</summary>
    private void FailUnendedTests()
    {
        foreach ((string id, GoEvent start) in _running)
        {
            if (!start.Test!.StartsWith("Benchmark", StringComparison.Ordinal))
            {
                _attempts.Add(new Attempt(new TestId(id), Outcome.Failed, null) { Time = start.Time });
            }
        }
    }
}
