using Winnow.History;
using Winnow.Model;
using Winnow.Scheduling;
using Winnow.Selection;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>
/// Finds the fewest agents on which every test ends in time. Interchangeable agents are counted by a galloping search
/// and then bisection. Of named agents, those that are not needed are dropped one by one.
/// </summary>
internal sealed class FewestAgents(PlanRequest request, HistoryStore store, TimeSpan deadline)
{
    public Plan Find() => request.Lab.Named ? DropUnneeded() : CountWorkers();

    /// <summary>Whether some test can run on no other agent.</summary>
    private static bool IsNeeded(Agent agent, Plan plan) =>
        plan.Lab.Agents.Count == 1
        || plan.Batches.Exists(batch => batch.Demand.Agents is [int only] && plan.Lab.Agents[only] == agent);

    private Plan DropUnneeded()
    {
        Plan best = PlanFor(request.Lab);
        RequireInTime(best);

        // Agents with few tags are the easiest to do without, and among equals the last goes first.
        foreach (Agent agent in request.Lab.Agents.Reverse().OrderBy(agent => agent.Tags.Length))
        {
            if (IsNeeded(agent, best))
            {
                continue;
            }

            Plan tried = PlanFor(best.Lab.Without([agent.Name]));
            if (IsInTime(tried))
            {
                best = tried;
            }
        }

        return best;
    }

    private Plan CountWorkers()
    {
        Plan best = PlanFor(request.Lab.WithWorkers(1));
        double work = best.Batches.Sum(batch => batch.Tests.Sum(test => (double)test.Duration));
        int count = Math.Max(1, (int)Math.Min(Lab.MostAgents, work / Micros.From(deadline)));
        int fewerThanTheWork = count - 1;
        int tooFew = 0;
        for (int step = 1; !IsInTime(best) && MoreAgentsCouldHelp(best); step *= 2)
        {
            tooFew = Math.Max(best.Lab.Agents.Count, fewerThanTheWork);
            count = Math.Min(Lab.MostAgents, count + step);
            best = PlanFor(request.Lab.WithWorkers(count));
        }

        RequireInTime(best);
        while (best.Lab.Agents.Count - tooFew > 1)
        {
            int middle = (tooFew + best.Lab.Agents.Count) / 2;
            Plan tried = PlanFor(request.Lab.WithWorkers(middle));
            if (IsInTime(tried))
            {
                best = tried;
            }
            else
            {
                tooFew = middle;
            }
        }

        return best;
    }

    /// <summary>They help only while the amount of work sets the bound, or a batch can still be cut up.</summary>
    private bool MoreAgentsCouldHelp(Plan plan)
    {
        if (plan.Lab.Agents.Count >= Math.Min(Lab.MostAgents, request.Suite.Count))
        {
            return false;
        }

        return plan.LowerBound <= deadline
            || plan.Schedule.Bound.Kind == BottleneckKind.Agents
            || plan.Batches.Exists(batch => batch.Tests.Length > 1);
    }

    private Plan PlanFor(Lab lab)
    {
        RotationSettings noRotation = request.Rotation with { Strategy = BudgetFit.NoRotation };
        PlanRequest trial = request with { Lab = lab, Rotation = noRotation, ShortEnough = Micros.From(deadline) };
        return CyclePlanner.Plan(trial, store);
    }

    private bool IsInTime(Plan plan) => plan.Makespan <= deadline && plan.Omitted.Count == 0;

    private void RequireInTime(Plan best)
    {
        if (!IsInTime(best))
        {
            throw new InputException(
                $"no choice of agents was found that ends within {Durations.Format(deadline)}: "
                    + $"the best takes {Durations.Format(best.Makespan)}, and the bottleneck is {best.Bottleneck}",
                "allow more time, or relieve that"
            );
        }
    }
}
