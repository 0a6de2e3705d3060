using System.Collections.Concurrent;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Runners.Command;

/// <summary>
/// Keeps a retry from clearing a failure that it has not repeated. A report may give a case to the file that defines
/// it, though only another file runs it, and a start without that other file then passes. Safe for several threads.
/// </summary>
internal sealed class OpenFailures
{
    private readonly ConcurrentDictionary<TestId, Failure> _byTest = [];

    /// <summary>The result that counts: this one, or an earlier failure that it does not answer.</summary>
    /// <param name="result">What a start made of a test.</param>
    /// <param name="rows">The test's cases in that start.</param>
    /// <param name="started">All the tests of that start.</param>
    public TestResult Settle(TestResult result, ReportedCase[] rows, TestId[] started)
    {
        if (_byTest.GetValueOrDefault(result.Test) is { } open && open.NotRepeated(rows, started) is { } lost)
        {
            string note =
                $"{lost.Quoted} failed in a start of {Wording.Count(open.Started.Length, "test")}, "
                + "and a start without some of those did not repeat it";
            return result with
            {
                Outcome = Outcome.Failed,
                Output = $"{result.Output ?? open.Output}\n{note}",
                Printed = null,
                Final = true,
            };
        }

        if (result.Outcome == Outcome.Failed)
        {
            _byTest[result.Test] = new Failure(rows, started, result.Output);
        }
        else
        {
            _byTest.TryRemove(result.Test, out _);
        }

        return result;
    }

    private sealed record Failure(ReportedCase[] Rows, TestId[] Started, string? Output)
    {
        /// <summary>A case that failed, and that a later start with fewer tests has run less often.</summary>
        public TestId? NotRepeated(ReportedCase[] laterRows, TestId[] laterStarted)
        {
            if (!Started.Except(laterStarted).Any())
            {
                return null;
            }

            ILookup<TestId, ReportedCase> before = RanById(Rows);
            ILookup<TestId, ReportedCase> later = RanById(laterRows);
            return Rows.Where(row => row.Outcome == Outcome.Failed)
                .Select(row => row.Id)
                .FirstOrDefault(id => later[id].Count() < before[id].Count());
        }

        private static ILookup<TestId, ReportedCase> RanById(ReportedCase[] rows) =>
            rows.Where(row => row.Outcome != Outcome.Skipped).ToLookup(row => row.Id);
    }
}
