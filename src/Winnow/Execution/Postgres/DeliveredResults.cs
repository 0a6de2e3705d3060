using Winnow.History;
using Winnow.History.Postgres;
using Winnow.Model;

namespace Winnow.Execution.Postgres;

/// <summary>Reads what agents have delivered to the server: into the history, and into a cycle's verdict.</summary>
internal static class DeliveredResults
{
    private const int MostAbsenteesNamed = 10;

    private const string HasUnrecorded =
        $"id IN (SELECT cycle FROM winnow.unrecorded UNION {InterimResults.CyclesWithUnrecorded})";

    /// <summary>Moves all the project's results into the history. Returns how many cycles had some.</summary>
    public static int RecordAll(HistoryStore store) => RecordWhere(store, $"{HasUnrecorded} ORDER BY began");

    /// <summary>The same for one cycle, and for any that all its agents have left.</summary>
    public static int RecordOwnAndAbandoned(HistoryStore store, PostedCycle own)
    {
        const string Abandoned =
            "NOT EXISTS (SELECT FROM winnow.agent a WHERE a.cycle = id AND a.present AND a.expires > now())";
        return RecordWhere(store, $"{HasUnrecorded} AND (id = ?2 OR {Abandoned}) ORDER BY began", own.Id);
    }

    /// <summary>
    /// Accounts for every test of the cycle. One that was planned and has no result is missing, unless there is a known
    /// excuse.
    /// </summary>
    public static RunResult Verdict(PostgresDatabase database, PostedCycle posted, bool interrupted) =>
        database.Read(() => VerdictInSnapshot(database, posted, interrupted));

    private static int RecordWhere(HistoryStore store, string condition, params object[] values)
    {
        PostgresDatabase database = store.Server!;
        if (!PostedCycle.SchemaExists(database))
        {
            return 0;
        }

        InterimResults.EnsureTable(database);
        return store.Write(writer =>
        {
            List<PostedCycle> due = PostedCycle.Find(database, condition, values);
            foreach (PostedCycle posted in due)
            {
                Move(database, posted, new CycleRecorder(writer, posted.Cycle));
            }

            return due.Count;
        });
    }

    /// <summary>
    /// A result leaves the list of unrecorded ones in the transaction that stores it, so it moves once.
    /// </summary>
    private static void Move(PostgresDatabase database, PostedCycle posted, CycleRecorder recorder)
    {
        const string Take = """
            WITH moved AS (DELETE FROM winnow.unrecorded WHERE cycle = ? RETURNING *)
            SELECT document FROM moved JOIN winnow.result USING (cycle, batch, turn) ORDER BY arrival
            """;
        // In this order, a delivery that comes in meanwhile is never stored before what it outdates is withdrawn.
        List<RunResult> delivered = posted.ReadDocuments(database, Take);
        recorder.Withdraw(InterimResults.TakeOutdated(database, posted).SelectMany(result => result.Attempts));
        List<RunResult> results = [.. InterimResults.TakeUnrecorded(database, posted), .. delivered];
        recorder.Append(results.SelectMany(result => result.Attempts));

        PostedSuite suite = posted.ReadSuite(database);
        recorder.Close(
            new CycleEnding(
                suite.All,
                OutOfTime(database, posted).Except(suite.LeftOut),
                results.SelectMany(result => result.Outputs),
                results.SelectMany(result => result.Timings)
            )
            {
                Dependences = results.SelectMany(result => result.Dependences),
            }
        );
    }

    private static RunResult VerdictInSnapshot(PostgresDatabase database, PostedCycle posted, bool interrupted)
    {
        const string Delivered = "SELECT document FROM winnow.result WHERE cycle = ? ORDER BY arrival";
        const string GivenUp = "SELECT tests FROM winnow.batch WHERE open AND cycle = ? AND lives = 0";
        PostedSuite suite = posted.ReadSuite(database);
        HashSet<TestId> leftOut = [.. suite.LeftOut, .. OutOfTime(database, posted)];
        leftOut.ExceptWith(ReadTests(database, GivenUp, posted));
        bool halted = database["SELECT stopped FROM winnow.cycle WHERE id = ?"].With(posted.Id).Scalar() == 1;
        TestStatus otherwise = halted || interrupted ? TestStatus.Stopped : TestStatus.Missing;

        RunResult delivered = RunResult.Join(posted.ReadDocuments(database, Delivered)) with
        {
            Interrupted = interrupted,
        };
        RunResult verdict = delivered.Covering(suite.All, test =>
            leftOut.Contains(test) ? TestStatus.LeftOut : otherwise
        );
        bool unexplained = verdict.Has(TestStatus.Missing) && verdict.Problems.Count == 0;
        return unexplained ? verdict.WithProblem(NobodyCouldTakeThem(database, posted)) : verdict;
    }

    /// <summary>The open tests that their own agent had no time for, and those that must follow them.</summary>
    private static IEnumerable<TestId> OutOfTime(PostgresDatabase database, PostedCycle posted)
    {
        const string Late = """
            WITH late AS (SELECT DISTINCT demand FROM winnow.batch WHERE open AND cycle = ?1 AND optional)
            SELECT tests FROM winnow.batch b JOIN winnow.demand d ON (d.cycle, d.id) = (b.cycle, b.demand)
            WHERE open AND b.cycle = ?1 AND lives > 0 AND (optional OR follows && ARRAY(SELECT demand FROM late))
            """;
        return ReadTests(database, Late, posted);
    }

    private static RunnerException NobodyCouldTakeThem(PostgresDatabase database, PostedCycle posted)
    {
        IEnumerable<string> absentees = AgentStatus
            .ReadAll(database, posted)
            .Where(agent => agent.State is AgentState.Dead or AgentState.Absent)
            .Take(MostAbsenteesNamed)
            .Select(agent => agent.State == AgentState.Dead ? $", {agent.Name} died" : $", {agent.Name} never came");
        return new RunnerException(
            $"no agent here could take the tests with no result{string.Concat(absentees)}; "
                + "start one that suits them with the same --cycle"
        );
    }

    private static IEnumerable<TestId> ReadTests(PostgresDatabase database, string query, PostedCycle posted) =>
        database[query].WithAll(posted.Id).Rows(row => row.Ids(0)).SelectMany(tests => tests);
}
