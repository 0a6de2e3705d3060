using Winnow.Text;

namespace Winnow.Planning;

/// <summary>Why a plan has left a test out.</summary>
internal sealed class Omission(Plan plan, Candidate test)
{
    private const string Outranked = "other tests make better use of the budget";

    private string Budget =>
        test.Demand.Agents.Any(agent => plan.Lab.Agents[agent].Budget is not null)
            ? "the budget of every agent that suits it"
            : $"the budget of {plan.Budget}";

    /// <summary>Why no budget could make room for a test; null if it has an agent.</summary>
    public static string? WhyStranded(Demand demand)
    {
        if (demand.Agents.Length > 0)
        {
            return null;
        }

        return Array.Exists(demand.After, earlier => earlier.Agents.Length == 0)
            ? "a test that it must follow has no available agent"
            : "every agent that suits it is unavailable";
    }

    public string Reason()
    {
        if (test.Unaffected)
        {
            return "the change cannot reach it";
        }

        if ((WhyStranded(test.Demand) ?? WhyTooLong()) is { } never)
        {
            return never;
        }

        if (plan.Spare.Exists(batch => batch.Tests.Contains(test)))
        {
            return "the budget is full by the estimates; some are guesses, so it runs if time remains";
        }

        string reason = FullResource() is { } name ? $"other tests hold {name} for all the time there is" : Outranked;
        int cyclesLeft = plan.Request.Ranker.IdleLimit - plan.Suite.Assessment.PassedOver[test.Index];
        return cyclesLeft > 0 && !plan.Request.OnlyAffected
            ? $"{reason}; it must run within {Wording.Count(cyclesLeft, "more cycle")}"
            : reason;
    }

    private string? WhyTooLong()
    {
        long longest = test.Demand.Longest(plan.Limits);
        if (plan.IsTooLong(test))
        {
            string with = test.Duration > longest ? "" : "with its start-up and set-up, ";
            return $"{with}it is longer than {Budget}";
        }

        // The tests that it follows may share out over the agents, and its company may not.
        long withCompany = test.Cost(plan.Request.CountsStartups) + test.Company.Sum(other => other.Duration);
        long[] before =
        [
            .. plan.Candidates.Where(other => test.Demand.After.Contains(other.Demand)).Select(other => other.Duration),
        ];
        long wait = Math.Max(before.DefaultIfEmpty().Max(), before.Sum() / plan.Limits.Length);
        bool needsOthers = before.Length + test.Company.Length > 0;
        return needsOthers && withCompany + wait > longest
            ? $"with the tests that must run before it, it is longer than {Budget}"
            : null;
    }

    private string? FullResource()
    {
        foreach (int resource in test.Demand.Resources)
        {
            IEnumerable<Batch> holders = plan.Batches.Where(batch => batch.Demand.Resources.Contains(resource));
            double held = holders.Sum(batch => (double)(batch.End - batch.Start));
            if (held + test.Duration > (double)plan.Lab.Resources[resource].Capacity * plan.Limits.Max())
            {
                return Wording.Quote(plan.Lab.Resources[resource].Name);
            }
        }

        return null;
    }
}
