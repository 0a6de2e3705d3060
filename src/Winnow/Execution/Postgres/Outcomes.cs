using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Execution.Postgres;

/// <summary>Reads what was delivered to boards: into the history, and into a cycle's verdict.</summary>
internal static class Outcomes
{
    /// <summary>Moves results into the history, each exactly once: those of one board, and of any that all its agents have left; or with no board named, all.</summary>
    public static void Record(Link link, long? own) =>
        link.Call(database =>
            PostgresSchema.Version(database, Board.Schema, Board.Migrations.Count) > 0
            && link.Store.Write(writer =>
            {
                const string Due =
                    "id IN (SELECT cycle FROM winnow.unrecorded) AND (?2 IN (id, -1) OR NOT EXISTS (SELECT FROM winnow.agent a WHERE a.cycle = id AND a.present AND a.expires > now())) ORDER BY began";
                foreach (Board board in Board.Find(database, Due, own ?? -1L))
                {
                    List<RunResult> results = Read(
                        database[
                            """
                            WITH moved AS (DELETE FROM winnow.unrecorded WHERE cycle = ? RETURNING *)
                            SELECT document FROM moved JOIN winnow.result USING (cycle, batch, turn) ORDER BY arrival
                            """
                        ]
                            .WithAll(board.Id),
                        database
                    );
                    writer.Add(board.Cycle, results.SelectMany(result => result.Attempts), listed: true);
                    writer.AddOutputs(board.Cycle, results.SelectMany(result => result.Outputs));
                    Recorder.LearnCosts(writer, results.SelectMany(result => result.Timings));
                    (TestId[] planned, TestId[] leftOut) = board.Tests(database);
                    HashSet<TestId> reported = link.Store.Reported(board.Cycle);
                    writer.AddOverrun(board.Cycle, Overrun(board, database).Except(leftOut));
                    writer.AddUnrun(board.Cycle, planned.Concat(leftOut).Where(test => !reported.Contains(test)));
                }

                return true;
            })
        );

    /// <summary>Accounts for every test of the cycle. One that was planned and has no result is missing, unless there is a known excuse.</summary>
    public static RunResult Of(Board board, PostgresDatabase database, bool interrupted) =>
        database.Read(() =>
        {
            List<RunResult> results = Read(
                database["SELECT document FROM winnow.result WHERE cycle = ? ORDER BY arrival"].WithAll(board.Id),
                database
            );
            (TestId[] planned, TestId[] leftOut) = board.Tests(database);
            HashSet<TestId> outOfTime = [.. leftOut, .. Overrun(board, database)];
            outOfTime.ExceptWith(
                database["SELECT tests FROM winnow.batch WHERE open AND cycle = ? AND lives = 0"]
                    .WithAll(board.Id)
                    .Rows(row => row.Ids(0))
                    .SelectMany(tests => tests)
            );
            bool halted = database["SELECT stopped FROM winnow.cycle WHERE id = ?"].With(board.Id).Scalar() == 1;

            // A runner may report a test that it was not asked for, which must not hide a failure of it elsewhere.
            List<TestReport> ran =
            [
                .. results
                    .SelectMany(result => result.Tests)
                    .GroupBy(test => test.Id)
                    .Select(same => same.FirstOrDefault(test => test.Status == TestStatus.Failed) ?? same.First()),
            ];
            IEnumerable<TestReport> others = planned
                .Concat(leftOut)
                .Except(ran.Select(test => test.Id))
                .Select(test => new TestReport(
                    test,
                    outOfTime.Contains(test) ? TestStatus.LeftOut
                        : halted || interrupted ? TestStatus.Stopped
                        : TestStatus.Missing,
                    []
                ));
            var result = new RunResult(
                [.. ran, .. others],
                [.. results.SelectMany(each => each.Problems)],
                interrupted,
                TimeSpan.Zero
            );
            return result.With(TestStatus.Missing).Count > 0 && result.Problems.Count == 0
                ? result with
                {
                    Problems =
                    [
                        new RunnerException(
                            $"no agent here could take the tests with no result{string.Concat(Absentees(board, database))}; start one that suits them with the same --cycle"
                        ),
                    ],
                }
                : result;
        });

    /// <summary>The open tests that their own agent had no time for, and those that must follow them.</summary>
    private static IEnumerable<TestId> Overrun(Board board, PostgresDatabase database) =>
        database[
            """
            WITH late AS (SELECT DISTINCT demand FROM winnow.batch WHERE open AND cycle = ?1 AND optional)
            SELECT tests FROM winnow.batch b JOIN winnow.demand d ON (d.cycle, d.id) = (b.cycle, b.demand)
            WHERE open AND b.cycle = ?1 AND lives > 0 AND (optional OR follows && ARRAY(SELECT demand FROM late))
            """
        ]
            .WithAll(board.Id)
            .Rows(row => row.Ids(0))
            .SelectMany(tests => tests);

    private static List<RunResult> Read(PostgresStatement documents, PostgresDatabase database) =>
        documents.Rows(row => RunDocument.Read(JsonInput.Parse(row.Text(0), database.Path)));

    private static string[] Absentees(Board board, PostgresDatabase database) =>
        [
            .. CycleStatus
                .Agents(board, database)
                .Where(agent => agent.State is AgentState.Dead or AgentState.Absent)
                .Take(10)
                .Select(agent => $", {agent.Name} {(agent.State == AgentState.Dead ? "died" : "never came")}"),
        ];
}
