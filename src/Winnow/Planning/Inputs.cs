using Winnow.Model;

namespace Winnow.Planning;

/// <summary>Digests of what a plan was made from, one for each thing that machines can disagree about.</summary>
internal sealed record Inputs(string Tests, string Settings, string History)
{
    public static Inputs Of(PlanRequest request, RankedSuite suite, History.Visits? visits)
    {
        // The history is compared by what was learned from it, so that a copy in another kind of store is the same.
        var history = new Digest().Add(suite.Ranker.Model.Cycles);
        (int Visits, int Affinity)[] past = new (int, int)[visits is null ? 0 : request.Lab.Agents.Count];
        long sum = 0;
        foreach (Candidate test in suite.Candidates)
        {
            history
                .Add(test.Id)
                .Add(test.Duration)
                .Add(test.Startup)
                .Add((long)Math.Round(test.Chance * 1e6))
                .Add(test.Due ?? -1);
            visits?.Read(suite.Tests.Keys[test.Index], past);
            foreach ((int count, int affinity) in past)
            {
                sum = (sum * 31) + (count * 65_537L) + affinity;
            }
        }

        return new Inputs(
            OfTests(suite.Candidates.Select(test => test.Id)),
            OfSettings(request),
            history.Add(sum).ToString()
        );
    }

    /// <summary>The same for any order of distinct ids.</summary>
    public static string OfTests(IEnumerable<TestId> ids)
    {
        long sum = 0;
        foreach (string id in ids)
        {
            sum += new Digest().Add(id).Value;
        }

        return new Digest().Add(sum).ToString();
    }

    /// <summary>Leaves out the number of interchangeable agents, and agents' variables, which may differ between machines.</summary>
    public static string OfLab(Lab lab) =>
        new Digest()
            .Add(
                lab.Named
                    ? lab.Agents.Select(agent => $"{agent.Name} {agent.Budget} {string.Join(' ', agent.Tags)}")
                    : []
            )
            .Add(lab.Resources.Select(resource => $"{resource.Name} {resource.Capacity}"))
            .Add(
                lab.Rules.Select(rule =>
                    $"{rule.Match} {rule.Always} {rule.Together} {string.Join(' ', rule.Needs)}; {string.Join(' ', rule.Uses)}; {string.Join(' ', rule.After.AsEnumerable())}"
                )
            )
            .ToString();

    public static string OfSettings(PlanRequest request) =>
        new Digest()
            .Add([
                OfLab(request.Lab),
                request.Budget?.ToString() ?? "",
                request.Ranker.StateName,
                request.Ranker.Label,
                request.Rotation.Strategy,
            ])
            .Add(request.Ranker.Seed)
            .Add(request.Ranker.IdleLimit)
            .Add(request.Changes)
            .Add(request.Cover?.Tests ?? [])
            .ToString();
}
