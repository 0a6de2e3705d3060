using Winnow.History;
using Winnow.Model;
using Winnow.Scheduling;
using Winnow.Scheduling.Files;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>Which tests run, where and when, and which are left out. Every time is an estimate.</summary>
public sealed class Plan
{
    private readonly Lazy<PlannedTest[]> _tests;
    private readonly Lazy<NamedProblem> _problem;
    private readonly Lazy<Schedule> _schedule;
    private readonly List<string> _warnings = [];

    internal Plan(PlanRequest request, RankedSuite suite, Candidate[] candidates, BatchSchedule schedule)
    {
        Request = request;
        Suite = suite;
        Candidates = candidates;
        BatchSchedule = schedule;
        HashSet<Candidate> selected = [.. schedule.Batches.SelectMany(batch => batch.Tests)];
        Omitted = [.. candidates.Where(test => !selected.Contains(test))];
        LeftOut = [.. Omitted.Select(test => test.Id.Text)];
        _tests = new(() => [.. Batches.SelectMany(PlaceTests).OrderBy(test => test.Start.Ticks)]);
        _problem = new(schedule.ToProblem);
        _schedule = new(() => schedule.ToSchedule(Problem));
    }

    /// <summary>The selected tests, in the order in which they start.</summary>
    public IReadOnlyList<PlannedTest> Tests => _tests.Value;

    /// <summary>
    /// The ids of the tests that did not fit the budget or have no available agent, most urgent first.
    /// </summary>
    public IReadOnlyList<string> LeftOut { get; }

    /// <summary>When the last test ends.</summary>
    public TimeSpan Makespan => Micros.ToTime(BatchSchedule.Makespan);

    /// <summary>A time that no schedule of the selected tests can beat.</summary>
    public TimeSpan LowerBound => Micros.ToTime(Schedule.Bound.Time);

    /// <summary>Things the user should know, such as a rule that matches no test.</summary>
    public IReadOnlyList<string> Warnings => _warnings;

    internal PlanRequest Request { get; }

    internal Lab Lab => Request.Lab;

    internal Budget? Budget => Request.Budget;

    internal RankedSuite Suite { get; }

    /// <summary>All the tests that are still to run, selected or not, most urgent first.</summary>
    internal Candidate[] Candidates { get; }

    /// <summary>The tests that were not selected, most urgent first.</summary>
    internal List<Candidate> Omitted { get; }

    /// <summary>Those of them that were wanted: all but the ones that the change cannot reach.</summary>
    internal List<Candidate> Missed => field ??= Omitted.FindAll(test => !test.Unaffected);

    /// <summary>In words, how many tests the change can reach; null unless the plan is narrowed to those.</summary>
    internal string? AffectedSummary
    {
        get
        {
            if (!Request.OnlyAffected)
            {
                return null;
            }

            int affected = Candidates.Count(test => !test.Unaffected);
            string suite = Wording.Count(Candidates.Length, "test");
            return affected == 0
                ? "The change affects no test."
                : $"Affected by the change, or wanted anyway: {affected:N0} of {suite}.";
        }
    }

    /// <summary>The tests that count as <c>always</c> though no rule says so, such as those of a cover.</summary>
    internal HashSet<TestId> Forced { get; init; } = [];

    /// <summary>Each agent's time in microseconds.</summary>
    internal long[] Limits { get; init; } = [];

    /// <summary>What has run where; null for interchangeable agents.</summary>
    internal Visits? Visits { get; init; }

    internal BatchSchedule BatchSchedule { get; }

    /// <summary>In order of their starts.</summary>
    internal List<Batch> Batches => BatchSchedule.Batches;

    /// <summary>The batches as the jobs of a scheduling problem.</summary>
    internal NamedProblem Problem => _problem.Value;

    internal Schedule Schedule => _schedule.Value;

    /// <summary>In words, what sets the lower bound.</summary>
    internal string Bottleneck => Problem.Describe(Schedule.Bound);

    /// <summary>In words, how much is planned: "3 of 8 tests on 2 agents, about 5m (budget 5m)".</summary>
    internal string Summary
    {
        get
        {
            string tests = $"{Candidates.Length - Omitted.Count:N0} of {Wording.Count(Candidates.Length, "test")}";
            bool allGuessed = Batches.TrueForAll(batch => batch.Tests.All(test => test.Guessed));
            string time = allGuessed ? "with no durations known yet" : $"about {Durations.Format(Makespan)}";
            string budget = Budget is null ? "" : $" (budget {Budget})";
            return $"{tests} on {Wording.Count(Lab.Agents.Count, "agent")}, {time}{budget}";
        }
    }

    /// <summary>The plan that machines with a shared lock would have, where the lack of one has shaped this.</summary>
    internal Plan? WithSharedLock { get; private set; }

    /// <summary>
    /// Left-out tests to run if time remains. There are some only when a time budget left out a test on a guessed
    /// duration: on a first run, the clock knows better than the plan.
    /// </summary>
    internal List<Batch> Spare => field ??= FormSpareBatches();

    /// <summary>Whether a test that has an agent is known to take longer than any such agent has.</summary>
    internal bool IsTooLong(Candidate test) =>
        !test.Guessed && test.Cost(Request.CountsStartups) > test.Demand.Longest(Limits);

    internal void Warn(IEnumerable<string> warnings) => _warnings.AddRange(warnings);

    internal void CompareWith(Plan withSharedLock, string warning)
    {
        WithSharedLock = withSharedLock;
        _warnings.Add(warning);
    }

    private List<Batch> FormSpareBatches()
    {
        bool clockIsWatched = Lab.Agents.All(agent => Request.TimeFor(agent) is not null);
        if (!clockIsWatched || !Missed.Exists(test => test.Guessed))
        {
            return [];
        }

        // A spare batch would not have the company that a test is known to need.
        List<Candidate> possible = Missed.FindAll(test =>
            test.Demand is { Agents.Length: > 0, Together: false } && test.Company.Length == 0 && !IsTooLong(test)
        );
        return Batcher.Form(possible, Lab.Agents.Count);
    }

    private IEnumerable<PlannedTest> PlaceTests(Batch batch)
    {
        long start = batch.Start;
        HashSet<SharedSetUp>? paid = null;
        foreach (Candidate test in batch.Tests)
        {
            long duration = test.Duration + (test == batch.Tests[0] ? test.Startup : 0);
            if (test.SetUp is { } setUp)
            {
                paid ??= [];
                duration += paid.Add(setUp) ? setUp.Time : 0;
            }

            yield return new PlannedTest(test, Lab.Agents[batch.Agent].Name, start, duration);
            start += duration;
        }
    }
}
