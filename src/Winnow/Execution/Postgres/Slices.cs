using Winnow.Model;
using Winnow.Planning;

namespace Winnow.Execution.Postgres;

/// <summary>
/// Makes a plan's end fine-grained, so that agents finish together however wrong the estimates were. Batches shrink as
/// the end nears, as in guided self-scheduling, and long tests do not come last.
/// </summary>
internal static class Slices
{
    /// <summary>A slice is at least this many times as long as the start-up that it costs.</summary>
    private const int LeastStartups = 30;

    /// <summary>Long beside a claim, and short enough to be no loss when an agent dies.</summary>
    private const long LongestBundle = 2 * Micros.PerSecond;

    public static List<Batch> Cut(Agenda agenda)
    {
        long end = agenda.Batches.Select(batch => batch.Start + batch.Duration).DefaultIfEmpty().Max();
        return agenda.Lab.Agents.Count == 1
            ? agenda.Batches
            :
            [
                .. agenda
                    .Batches.SelectMany(batch => Split(batch, end))
                    .GroupBy(batch => batch.Agent)
                    .SelectMany(own => Bundle(LongFirst([.. own], end), end))
                    .OrderBy(batch => batch.Start),
            ];
    }

    private static IEnumerable<Batch> Split(Batch batch, long end)
    {
        // Neighbours by name share classes and fixtures, so they stay together.
        Candidate[] tests = batch.Risky ? batch.Tests : [.. batch.Tests.OrderBy(test => test.Id)];
        (long start, long left) = (batch.Start, batch.Duration);
        for (int from = 0, to = 0; from < tests.Length; from = to)
        {
            long least = Math.Max(LeastStartups * batch.Startup, end / 100);
            long length = tests[to++].Duration;
            while (
                to < tests.Length
                && (
                    batch.Demand.Cohort > 0
                    || length + (tests[to].Duration / 2) < Math.Max(least, (end - start) / 4)
                    || left - length < least / 2
                )
            )
            {
                length += tests[to++].Duration;
            }

            yield return batch with
            {
                Tests = [.. tests[from..to].OrderBy(test => test.Rank)],
                Start = start,
            };
            (start, left) = (start + length, left - length);
        }
    }

    /// <summary>Joins quick tests that are each started on their own, so that they share a claim.</summary>
    private static List<Batch> Bundle(IEnumerable<Batch> own, long end)
    {
        static bool Loose(Batch batch) => batch.Tests[0] is { Group: null, Guessed: false, Demand.Resources: [] };
        var bundles = new List<Batch>();
        foreach (Batch batch in own)
        {
            if (
                bundles is [.., Batch last]
                && Loose(last)
                && Loose(batch)
                && last.Demand == batch.Demand
                && last.Duration + batch.Duration <= Math.Min(LongestBundle, (end - last.Start) / 6)
            )
            {
                bundles[^1] = last with { Tests = [.. last.Tests, .. batch.Tests] };
            }
            else
            {
                bundles.Add(batch);
            }
        }

        return bundles;
    }

    /// <summary>Reorders an agent's work after the first quarter of the run, by when the likely failures have had their turn, or sooner if a test is so long that it may end last.</summary>
    private static IEnumerable<Batch> LongFirst(Batch[] own, long end)
    {
        long lead = Math.Clamp((end / 2) - (3 * own.Max(batch => batch.Duration) / 2), end / 50, end / 4);
        int first =
            1
            + Array.FindLastIndex(own, batch =>
                batch.Start + batch.Duration <= lead || batch.Risky || batch.Demand is not { Resources: [], After: [] }
            );
        long start = first < own.Length ? own[first].Start : 0;
        return own[..first]
            .Concat(
                own[first..]
                    .OrderByDescending(batch => batch.Duration)
                    .Select(batch => batch with { Start = (start += batch.Duration) - batch.Duration })
            );
    }
}
