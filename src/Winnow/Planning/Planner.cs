using Winnow.Configuration;
using Winnow.Covering;
using Winnow.History;
using Winnow.Model;
using Winnow.Scheduling;
using Winnow.Text;

namespace Winnow.Planning;

/// <summary>Joins the stages: rank, select, batch and schedule.</summary>
public static class Planner
{
    /// <summary>Plans a run of these tests. The same inputs give the same plan, in whatever order the tests come.</summary>
    /// <exception cref="InputException">The configuration or store cannot be used, or a test suits no agent.</exception>
    public static Plan Plan(IEnumerable<string> tests, PlanOptions options)
    {
        ArgumentNullException.ThrowIfNull(tests);
        ArgumentNullException.ThrowIfNull(options);
        Config config = options.ConfigFile is null
            ? new Config(".", Lab.Plain)
            : Config.Read(options.ConfigFile, _ => { });
        Lab lab = options.Agents is { } count ? config.Lab.WithWorkers(count) : config.Lab;
        using HistoryStore store = options.Store is null ? HistoryStore.Empty() : HistoryStore.Open(options.Store);
        return Plan(
            new PlanRequest([.. tests.Select(id => new ListedTest(id))], lab, options.Budget)
            {
                Ranker = config.Ranker,
                Rotation = config.Rotation,
            },
            store
        );
    }

    internal static Plan Plan(PlanRequest request, HistoryStore store)
    {
        var warnings = new List<string>();
        RankedSuite suite = RankedSuite.Of(request, store, Covering(request, store), warnings.Add);
        Visits? visits = request.Lab.Named ? Checkpoints.Restore(store, new Visits(request.Lab)) : null;
        var fit = new BudgetFit(request, suite, visits);
        Draft draft = fit.Solve();
        HashSet<Candidate> planned = [.. draft.Batches.SelectMany(batch => batch.Tests)];
        List<Candidate> omitted = [.. suite.Candidates.Where(test => !planned.Contains(test))];
        void Warn(string what, IEnumerable<Candidate> tests) =>
            warnings.AddRange(
                tests.Select(test => test.Id).ToArray() is [_, ..] ids ? [$"{what}: {Wording.Some(ids)}"] : []
            );

        ILookup<bool, Candidate> stranded = omitted.ToLookup(test => test.Demand.Agents.Length == 0);
        if (stranded[true].FirstOrDefault(test => test.Demand.Always) is { } needed)
        {
            throw new InputException(
                $"{Wording.Quote(needed.Id)} must always run, and every agent that suits it is unavailable",
                "make one available, or change the rule"
            );
        }

        Dictionary<Demand, long> reach = stranded[false]
            .Select(test => test.Demand)
            .Distinct()
            .ToDictionary(demand => demand, demand => demand.Agents.Max(agent => fit.Limits[agent]));
        ILookup<bool, Candidate> tooLong = stranded[false]
            .ToLookup(test =>
                !test.Guessed && test.Duration + (request.Budget?.Share is null ? test.Startup : 0) > reach[test.Demand]
            );
        int idle = request.Ranker.IdleLimit;
        Warn("left out because every agent that suits them is unavailable", stranded[true]);
        Warn("too long ever to run within this budget", tooLong[true]);
        Warn(
            $"left out though unrun for {Wording.Count(idle, "cycle")} or more, as the budget is too small to catch up at once",
            tooLong[false].Where(test => idle > 0 && suite.Tests.PassedOver[test.Index] >= idle)
        );
        if (
            draft
                .Ends(countStartup: request.Budget?.Share is null)
                .Zip(fit.Limits)
                .Any(agent => agent.First > agent.Second)
        )
        {
            warnings.Add(
                $"the tests {(request.Cover is null ? "" : "needed for the cover or ")}marked 'always' do not fit the budget; they run all the same"
            );
        }

        Plan? locked = null;
        if (
            request.Lab is { NoSharedLock: true, Agents.Count: > 1 }
            && Ties.Cause(
                [.. suite.Candidates.Select(test => test.Demand).Distinct().Where(demand => demand.Cohort > 0)],
                request.Lab
            )
                is { } cause
        )
        {
            locked = Plan(request with { Lab = request.Lab with { NoSharedLock = false } }, store);
            warnings.Add(
                $"with no shared lock, the tests that {cause} stay on one machine"
                    + (
                        locked.Tests.Count <= planned.Count && Micros.From(locked.Makespan) >= draft.Makespan
                            ? ", which costs nothing here"
                            : $": {Wording.Count(planned.Count, "test")} in {Durations.Format(Micros.ToTime(draft.Makespan))}, where a PostgreSQL store would allow {locked.Tests.Count:N0} in {Durations.Format(locked.Makespan)}"
                    )
            );
        }

        return new Plan(request, suite, draft, omitted)
        {
            Warnings = warnings,
            Visits = visits,
            WithSharedLock = locked,
        };
    }

    /// <summary>The quickest tests that cover the request's items. Those that run anyway, or have run, cost nothing.</summary>
    private static HashSet<string> Covering(PlanRequest request, HistoryStore store)
    {
        if (request.Cover is null)
        {
            return [];
        }

        RankedSuite suite = RankedSuite.Of(request with { Done = null }, store, [], _ => { });
        Dictionary<string, double> costs = suite
            .Candidates.Where(test => test.Demand.Agents.Length > 0)
            .ToDictionary(
                test => test.Id.Text,
                test =>
                    test.Demand.Always || request.Done?.Contains(test.Id) == true ? 0 : Micros.ToSeconds(test.Duration)
            );
        (CoverProblem problem, string[] tests, _) = request.Cover.Pose(test =>
            costs.TryGetValue(test, out double cost) ? cost : null
        );
        return
        [
            .. CoverSolver
                .Solve(problem, null, request.Ranker.Seed, nominalSeconds: 0.3)
                .Sets.Select(set => tests[set]),
        ];
    }

    /// <summary>The plan of all tests on the fewest agents that end in time. Of named agents, those that are not needed are dropped, the last first.</summary>
    internal static Plan FewestAgents(PlanRequest request, HistoryStore store, TimeSpan time)
    {
        Plan With(Lab lab) =>
            Plan(
                request with
                {
                    Lab = lab,
                    Rotation = request.Rotation with { Strategy = "profit" },
                    ShortEnough = Micros.From(time),
                },
                store
            );
        bool Ends(Plan plan) => plan.Makespan <= time && plan.LeftOut.Count == 0;
        Lab lab = request.Lab;
        Plan best = With(lab.Named ? lab : lab.WithWorkers(1));
        int tooFew = 0;
        if (!lab.Named)
        {
            // More agents help only while the amount of work is what sets the bound.
            int count = Math.Clamp(
                (int)
                    Math.Min(
                        Lab.MostAgents,
                        best.Batches.Sum(batch => batch.Tests.Sum(test => (double)test.Duration)) / Micros.From(time)
                    ),
                1,
                Lab.MostAgents
            );
            for (
                int step = 1;
                !Ends(best)
                    && best.Lab.Agents.Count < Math.Min(Lab.MostAgents, request.Suite.Count)
                    && (
                        best.LowerBound <= time
                        || best.Schedule.Bound.Kind == BottleneckKind.Agents
                        || best.Batches.Exists(batch => batch.Tests.Length > 1)
                    );
                step *= 2
            )
            {
                (tooFew, count) = (
                    Math.Max(best.Lab.Agents.Count, step == 1 ? count - 1 : 0),
                    Math.Min(Lab.MostAgents, count + step)
                );
                best = With(lab.WithWorkers(count));
            }
        }

        if (!Ends(best))
        {
            throw new InputException(
                $"no choice of agents was found that ends within {Durations.Format(time)}: the best takes {Durations.Format(best.Makespan)}, and the bottleneck is {best.Problem.Describe(best.Schedule.Bound)}",
                "allow more time, or relieve that"
            );
        }

        while (!lab.Named && best.Lab.Agents.Count - tooFew > 1)
        {
            Plan tried = With(lab.WithWorkers((tooFew + best.Lab.Agents.Count) / 2));
            (best, tooFew) = Ends(tried) ? (tried, tooFew) : (best, tried.Lab.Agents.Count);
        }

        foreach (Agent agent in lab.Named ? lab.Agents.Reverse().OrderBy(agent => agent.Tags.Length).ToArray() : [])
        {
            bool spare =
                best.Lab.Agents.Count > 1
                && best.Batches.TrueForAll(batch =>
                    batch.Demand.Agents is not [int only] || best.Lab.Agents[only] != agent
                );
            best = spare && With(best.Lab.Without([agent.Name])) is var tried && Ends(tried) ? tried : best;
        }

        return best;
    }
}
