using Winnow.Model;
using Winnow.Ranking;
using Winnow.Ranking.Auto;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>A test's past on an agent that suits it.</summary>
/// <param name="Agent">The agent's name.</param>
/// <param name="Runs">How often the test has run there.</param>
/// <param name="IdleCycles">The agent's cycles since it last did.</param>
/// <param name="Overdue">Whether that is longer than a perfect rotation would wait.</param>
internal sealed record AgentPast(string Agent, int Runs, int IdleCycles, bool Overdue);

/// <summary>What a plan makes of one of its tests, and why.</summary>
internal sealed class Explanation(Plan plan, TestId id)
{
    public Plan Plan => plan;

    public Candidate Test { get; } = plan.Candidates.First(test => test.Id == id);

    /// <summary>Null where it is left out.</summary>
    public PlannedTest? Placed { get; } = plan.Tests.FirstOrDefault(test => test.Candidate.Id == id);

    public TestMemory Memory => plan.Suite.Assessment.Memories[Test.Index];

    /// <summary>Its expected duration.</summary>
    public double Seconds => plan.Suite.Assessment.Durations[Test.Index];

    /// <summary>How many cycles in a row have left it out.</summary>
    public int PassedOver => plan.Suite.Assessment.PassedOver[Test.Index];

    /// <summary>What moves its odds of failing, against the average test.</summary>
    public List<Reason> Odds
    {
        get
        {
            IEnumerable<Reason> ofChange = plan.Suite.Impact?.Evidence(Test.Index)
                .Select(piece => new Reason(piece.Key, piece.Value))
                ?? [];
            return [.. ofChange, .. Reasons.For(plan.Suite.Ranker.Model, plan.Suite.Assessment, Test.Index)];
        }
    }

    /// <summary>In words, where the plan puts it and why.</summary>
    public string Decision =>
        Placed is null
            ? $"left out: {new Omission(plan, Test).Reason()}"
            : $"starts at {Durations.Format(Placed.Start)} on {Placed.Agent}, as {WhySelected()}";

    /// <summary>In words, the tests without which its outcome is known to change; null if there are none.</summary>
    public string? Dependence => Test.Place is { Dependence: { } reach } place ? place.NameCompany(reach) : null;

    /// <summary>Empty for interchangeable agents.</summary>
    public List<AgentPast> PastOnAgents()
    {
        if (plan.Visits is null)
        {
            return [];
        }

        var past = new (int Visits, int Affinity)[plan.Lab.Agents.Count];
        plan.Visits.Read(id, past);
        int[] suited = Test.Demand.Agents;
        return [.. suited.Select(Describe)];

        // In a perfect rotation over n agents, none waits n cycles.
        AgentPast Describe(int agent)
        {
            int idle = past[agent].Affinity - 1;
            return new AgentPast(plan.Lab.Agents[agent].Name, past[agent].Visits, idle, Overdue: idle >= suited.Length);
        }
    }

    private string WhySelected()
    {
        if (plan.Request.OnlyAffected && plan.Suite.Impact!.WhyAffected(Test.Index) is { } why)
        {
            return why;
        }

        if (plan.Omitted.Count == 0)
        {
            return "every test runs";
        }

        return Test switch
        {
            _ when plan.Forced.Contains(id) => "the cover needs it",
            { Demand.Always: true } => "a rule says always",
            { Failing: true } => "its last result was a failure",
            { IsNew: true } => "it is new",
            { IsEdited: true } => "it was changed itself",
            _ when Dependant() is { } other => $"{other.Id.Quoted} depends on it",
            { Due: not null } => $"it has been passed over for {Wording.Count(PassedOver, "cycle")}",
            _ when plan.Request.OnlyAffected => "it must run with a test that the change affects",
            _ => "it ranks high enough for the budget",
        };
    }

    private Candidate? Dependant() =>
        plan.Tests.Select(planned => planned.Candidate).FirstOrDefault(other => other.Company.Contains(Test));
}
