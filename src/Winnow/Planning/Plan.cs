using Winnow.History;
using Winnow.Model;
using Winnow.Scheduling;
using Winnow.Scheduling.Files;

namespace Winnow.Planning;

/// <summary>Which tests run, where and when, and which are left out. Every time is an estimate.</summary>
public sealed class Plan
{
    private readonly Lazy<PlannedTest[]> _tests;
    private readonly Lazy<(NamedProblem Problem, Schedule Schedule)> _described;

    internal Plan(PlanRequest request, RankedSuite suite, Draft draft, List<Candidate> omitted)
    {
        (Request, Suite, Batches, Omitted) = (request, suite, draft.Batches, omitted);
        Makespan = Micros.ToTime(draft.Makespan);
        LeftOut = [.. omitted.Select(test => test.Id)];
        _tests = new(() => [.. Batches.SelectMany(Unpack).OrderBy(test => test.Start.Ticks)]);
        _described = new(draft.Described);
    }

    /// <summary>The selected tests, in the order in which they start.</summary>
    public IReadOnlyList<PlannedTest> Tests => _tests.Value;

    /// <summary>The ids of the tests that did not fit the budget or have no available agent, most urgent first.</summary>
    public IReadOnlyList<string> LeftOut { get; }

    /// <summary>When the last test ends.</summary>
    public TimeSpan Makespan { get; }

    /// <summary>A time that no schedule of the selected tests can beat.</summary>
    public TimeSpan LowerBound => Micros.ToTime(Schedule.Bound.Time);

    /// <summary>Things the user should know, such as a rule that matches no test.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    internal RankedSuite Suite { get; }

    /// <summary>What has run where; null for interchangeable agents.</summary>
    internal Visits? Visits { get; init; }

    /// <summary>The batches as the jobs of a scheduling problem.</summary>
    internal NamedProblem Problem => _described.Value.Problem;

    internal Schedule Schedule => _described.Value.Schedule;

    internal PlanRequest Request { get; }

    internal Lab Lab => Request.Lab;

    internal Budget? Budget => Request.Budget;

    /// <summary>The plan that machines with a shared lock would have, where the lack of one has shaped this plan.</summary>
    internal Plan? WithSharedLock { get; init; }

    /// <summary>In order of their starts.</summary>
    internal List<Batch> Batches { get; }

    internal List<Candidate> Omitted { get; }

    /// <summary>
    /// Left-out tests to run if time remains. There are some only when a time budget left out a test on a guessed
    /// duration: on a first run, the clock knows better than the plan.
    /// </summary>
    internal List<Batch> Spare =>
        field ??=
            Lab.Agents.All(agent => (agent.Budget ?? Budget?.Time) is not null) && Omitted.Exists(test => test.Guessed)
                ? Batcher.Form(
                    Omitted.FindAll(test => test.Demand is { Agents.Length: > 0, Together: false }),
                    Lab.Agents.Count
                )
                : [];

    private IEnumerable<PlannedTest> Unpack(Batch batch)
    {
        long start = batch.Start;
        long startup = batch.Startup;
        foreach (Candidate test in batch.Tests)
        {
            yield return new PlannedTest(test, Lab.Agents[batch.Agent].Name, start, startup + test.Duration);
            (start, startup) = (start + startup + test.Duration, 0);
        }
    }
}

/// <summary>A test's place in a <see cref="Plan"/>.</summary>
public sealed class PlannedTest
{
    internal PlannedTest(Candidate test, string agent, long start, long duration) =>
        (Candidate, Agent, Start, Duration) = (test, agent, Micros.ToTime(start), Micros.ToTime(duration));

    /// <summary>The test's id.</summary>
    public string Id => Candidate.Id;

    /// <summary>The name of the agent that runs it.</summary>
    public string Agent { get; }

    /// <summary>When it starts, from the start of the run.</summary>
    public TimeSpan Start { get; }

    /// <summary>How long it takes. The first test of a batch includes the runner's start-up.</summary>
    public TimeSpan Duration { get; }

    /// <summary>Its chance of failing, from 0 to 1.</summary>
    public double Chance => Candidate.Chance;

    internal Candidate Candidate { get; }
}
