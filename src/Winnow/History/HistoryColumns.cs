using Winnow.Text;

namespace Winnow.History;

/// <summary>The columns of a history CSV. Each is written under its first name, and read under any.</summary>
internal static class HistoryColumns
{
    public static readonly Column Cycle = new(
        Required: true,
        "cycle",
        "cycleid",
        "build",
        "buildid",
        "buildnumber",
        "run",
        "runid"
    );
    public static readonly Column Test = new(Required: true, "test", "testname", "testid", "testcase", "name");
    public static readonly Column Outcome = new(Required: true, "outcome", "verdict", "result", "status");
    public static readonly Column Duration = new(
        Required: false,
        "duration",
        "durations",
        "durationsec",
        "durationseconds",
        "seconds",
        "elapsed",
        "runtime",
        "elapsedtime",
        "executiontime",
        "secs"
    );
    public static readonly Column Agent = new(Required: false, "agent", "machine", "host");
    public static readonly Column Time = new(Required: false, "time", "timestamp", "lastrun", "date");
    public static readonly Column Commit = new(Required: false, "commit", "sha", "revision");
    public static readonly Column Retry = new(Required: false, "retry");
    public static readonly Column Part = new(Required: false, "part");
    public static readonly Column Branch = new(Required: false, "branch");

    /// <summary>In the order in which they are written.</summary>
    public static readonly Column[] All = [Cycle, Test, Outcome, Duration, Agent, Time, Commit, Retry, Part, Branch];
}
