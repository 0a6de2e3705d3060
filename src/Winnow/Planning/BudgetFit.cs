using Winnow.History;
using Winnow.Model;

namespace Winnow.Planning;

/// <summary>Selects and schedules in turn until the schedule, and not just the sum of the durations, fits every agent's budget.</summary>
internal sealed class BudgetFit(PlanRequest request, RankedSuite suite, Visits? visits)
{
    public const long Unlimited = long.MaxValue / 4;

    private const int MostTries = 4;

    /// <summary>With no budget, rotation may lengthen the run by this share, which is within the estimates' error.</summary>
    private const double RotationSlack = 0.03;

    private readonly Selector _selector = new(request, suite, visits);
    private readonly Candidate[] _tests = Array.FindAll(suite.Candidates, test => test.Demand.Agents.Length > 0);
    private readonly bool _timed = request.Budget?.Share is null;

    /// <summary>Each agent's time in microseconds: its own budget, or else the general one.</summary>
    public long[] Limits =>
        field ??= [
            .. request.Lab.Agents.Select(agent =>
                (agent.Budget ?? request.Budget?.Time) is { } time ? Micros.From(time)
                : request.Budget?.Share is < 1 and double share
                    ? (long)Math.Ceiling(share * _tests.Sum(test => test.Duration) / request.Lab.Agents.Count)
                : Unlimited
            ),
        ];

    public Draft Solve() =>
        _tests.Length == 0 || Array.TrueForAll(Limits, limit => limit == Unlimited) ? Everything() : WithinLimits();

    private Draft Everything()
    {
        Draft shortest = Draft.Of(_tests, null, request, request.ShortEnough);
        if (
            visits is null
            || request.Lab.Agents.Count == 1
            || _tests.Length == 0
            || request.Rotation.Strategy == "profit"
        )
        {
            return shortest;
        }

        long limit = (long)(shortest.Makespan * (1 + RotationSlack));
        long[] limits = [.. request.Lab.Agents.Select(_ => limit)];
        var admitted = new Admission(_tests, request.Lab, limits, 1, countStartup: true);
        Dictionary<Candidate, int> selected = _selector.Select(
            admitted,
            Array.ConvertAll(limits, time => time - admitted.Startups)
        );
        Draft rotated = Draft.Of(_tests, test => selected.GetValueOrDefault(test, -1), request, limit);
        return rotated.Makespan <= limit ? rotated : shortest;
    }

    private Draft WithinLimits()
    {
        // An agent with no limit is given one that all the work would fit, so that it does not take everything.
        long ample = _tests.Sum(test => test.Duration + test.Startup);
        long[] limits = Array.ConvertAll(Limits, limit => Math.Min(limit, ample));
        (long[]? capacities, double resourceShare) = (null, 1);
        (Draft Draft, (int, double) Worth)? best = null;
        for (int tries = _tests.Length > 20_000 ? 2 : MostTries; tries > 0; tries--)
        {
            var admitted = new Admission(_tests, request.Lab, limits, resourceShare, _timed);
            capacities ??= Array.ConvertAll(limits, limit => limit - (admitted.Startups / limits.Length));
            Dictionary<Candidate, int> selected = _selector.Select(admitted, capacities);
            Draft draft = Schedule(selected, limits);
            Draft trimmed = draft.Trim(limits, _timed, _tests);
            HashSet<Candidate> required = [.. admitted.Required];
            (int, double) worth = (
                trimmed.Batches.Sum(batch => batch.Tests.Count(required.Contains)),
                trimmed.Batches.Sum(batch => batch.Tests.Sum(test => test.Worth))
            );
            best = best is null || worth.CompareTo(best.Value.Worth) > 0 ? (trimmed, worth) : best;
            long[] ends = draft.Ends(_timed);
            if (
                trimmed.Batches.Sum(batch => batch.Duration) >= 0.99 * draft.Batches.Sum(batch => batch.Duration)
                && worth.Item1 == selected.Keys.Count(required.Contains)
                && !draft.Batches.Exists(batch =>
                    batch.Demand.Always
                    && batch.Start + batch.Duration > limits[batch.Agent]
                    && selected.Count > admitted.Required.Count
                )
            )
            {
                return worth.CompareTo(best.Value.Worth) >= 0 ? trimmed : best.Value.Draft;
            }

            // Book less where it overran: on the resources if one of their tests was late, and else on the agents.
            double late = draft
                .Batches.Where(batch => batch.Demand.Resources.Length > 0)
                .Select(batch => (double)(batch.Start + batch.Duration) / limits[batch.Agent])
                .Append(1)
                .Max();
            resourceShare *= late > 1 ? Math.Clamp(1 / late, 0.5, 0.97) : 1;
            for (int agent = 0; agent < limits.Length; agent++)
            {
                capacities[agent] -= Math.Max(0, ends[agent] - limits[agent]) / (late > 1 ? 4 : 1);
            }
        }

        return best!.Value.Draft;
    }

    /// <summary>Interchangeable agents are left to the scheduler, which spreads urgent tests over them, unless only the selection's own packing fits.</summary>
    private Draft Schedule(Dictionary<Candidate, int> selected, long[] limits)
    {
        Candidate[] tests = Array.FindAll(_tests, selected.ContainsKey);
        long limit = limits.Max() + (_timed ? 0 : 4 * tests.Select(test => test.Startup).DefaultIfEmpty().Max());
        bool Fits(Draft draft) => draft.Ends(_timed).Zip(limits).All(agent => agent.First <= agent.Second);
        Draft first = Draft.Of(
            tests,
            visits is null ? null : test => selected[test],
            request,
            limits.Min() == limits.Max() ? limit : limits.Min()
        );
        if (Fits(first) || _selector.Pooled || tests.Length > 20_000)
        {
            return first;
        }

        Draft second = Draft.Of(
            tests,
            visits is null ? test => selected[test]
                : limits.Min() == limits.Max() ? null
                : test => selected[test],
            request,
            limit
        );
        return Fits(second) || second.Makespan < first.Makespan ? second : first;
    }
}
