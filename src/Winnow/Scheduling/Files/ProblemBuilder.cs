using Winnow.Model;
using Winnow.Text;

namespace Winnow.Scheduling.Files;

/// <summary>Checks a file's entries against each other, and turns their names into the solver's numbers.</summary>
internal sealed class ProblemBuilder
{
    /// <summary>Priorities must be below this.</summary>
    private const double PriorityLimit = 1e15;

    private const int MostCapacity = 1_000_000;

    /// <summary>Stands in for a duration of zero, by which a priority could not be divided.</summary>
    private const double LeastSeconds = 1e-9;

    /// <summary>How many of a cycle's tests an error names.</summary>
    private const int MostCycleTestsNamed = 8;

    private readonly string _path;
    private readonly ProblemEntries _entries;

    /// <summary>The tests in the order of their jobs: the highest priority for its duration first.</summary>
    private readonly TestEntry[] _tests;

    private ProblemBuilder(string path, ProblemEntries entries)
    {
        _path = path;
        _entries = entries;
        _tests = [.. entries.Tests.OrderByDescending(test => test.Priority / Math.Max(test.Seconds, LeastSeconds))];
    }

    public static NamedProblem Build(string path, ProblemEntries entries) => new ProblemBuilder(path, entries).Build();

    private NamedProblem Build()
    {
        RejectEmptyProblem();
        RejectRepeatedTests();
        RejectRespeltNames();
        Job[] jobs = MakeJobs();
        RejectCycle(jobs);
        MakeCohorts(jobs);
        int[] capacities = [.. _entries.Resources.Select(CapacityOf)];
        return new NamedProblem(
            new ScheduleProblem(jobs, _entries.Agents.Count, capacities),
            [.. _tests.Select(test => test.Id)],
            [.. _entries.Agents.Select(agent => agent.Name)],
            [.. _entries.Resources.Select(resource => resource.Name)]
        );
    }

    private void RejectEmptyProblem()
    {
        if (_entries.Tests.Count == 0)
        {
            throw new InputException(_path, line: 1, "the problem has no tests", "add some");
        }

        if (_entries.Agents.Count == 0)
        {
            throw new InputException(
                _path,
                line: 1,
                "the problem has no agents",
                "list them in the file, or give --agents"
            );
        }
    }

    /// <summary>Goes by the file's order, so that the error has the line of the second test.</summary>
    private void RejectRepeatedTests() => IndexTests(_entries.Tests);

    private void RejectRespeltNames()
    {
        var agents = new Spellings("agent");
        _entries.Agents.ForEach(agent => agents.Add(agent.Name, new Place(_path, agent.Line)));

        var resources = new Spellings("resource");
        _entries.Resources.ForEach(resource => resources.Add(resource.Name, new Place(_path, resource.Line)));

        var groups = new Spellings("group");
        foreach (TestEntry test in _entries.Tests.Where(test => test.Group is not null))
        {
            groups.Add(test.Group!, new Place(_path, test.Line));
        }
    }

    private NameIndex IndexTests(IEnumerable<TestEntry> tests)
    {
        var index = new NameIndex(_path, "test");
        foreach (TestEntry test in tests)
        {
            index.Add(test.Line, Limits.RequireIdLength(test.Id, _path, test.Line));
        }

        return index;
    }

    private NameIndex IndexAgents()
    {
        var index = new NameIndex(_path, "agent");
        foreach (AgentEntry agent in _entries.Agents)
        {
            index.Add(agent.Line, agent.Name);
        }

        return index;
    }

    private NameIndex IndexResources()
    {
        var index = new NameIndex(_path, "resource");
        foreach (ResourceEntry resource in _entries.Resources)
        {
            index.Add(resource.Line, resource.Name);
        }

        return index;
    }

    private Job[] MakeJobs()
    {
        NameIndex agentIndex = IndexAgents();
        NameIndex resourceIndex = IndexResources();
        NameIndex testIndex = IndexTests(_tests);
        int[] allAgents = [.. Enumerable.Range(0, _entries.Agents.Count)];
        var jobs = new Job[_tests.Length];
        long totalDuration = 0;
        for (int job = 0; job < jobs.Length; job++)
        {
            TestEntry test = _tests[job];
            CheckNumbers(test, totalDuration);
            long duration = Micros.From(test.Seconds);
            totalDuration += duration;

            int[] agents = test.Agents.Length == 0 ? allAgents : agentIndex.SetOf(test, test.Agents);
            int[] resources = resourceIndex.SetOf(test, test.Resources);
            int[] after = testIndex.SetOf(test, test.After);
            jobs[job] = new Job(duration, agents, resources) { After = after, Weight = test.Priority };
        }

        return jobs;
    }

    private void CheckNumbers(TestEntry test, long microsSoFar)
    {
        if (test.Seconds < 0)
        {
            throw OutOfRange(test, "a negative duration");
        }

        if (test.Priority is not (>= 0 and < PriorityLimit))
        {
            throw OutOfRange(test, "a priority out of range");
        }

        bool countable =
            test.Seconds <= Durations.MaxSeconds && microsSoFar + Micros.From(test.Seconds) <= Scheduler.MostTotal;
        if (!countable)
        {
            throw OutOfRange(test, "a duration that is too long to count");
        }
    }

    private InputException OutOfRange(TestEntry test, string fault) =>
        new(
            _path,
            test.Line,
            $"{Wording.Quote(test.Id)} has {fault}",
            "give seconds from 0 up to ten years, and priorities from 0"
        );

    private void RejectCycle(Job[] jobs)
    {
        int[][] predecessors = Array.ConvertAll(jobs, job => job.After);
        int[]? cycle = Precedence.Sort(predecessors).Cycle;
        if (cycle is null)
        {
            return;
        }

        IEnumerable<int> named = cycle.Take(MostCycleTestsNamed).Append(cycle[0]);
        string chain = string.Join(" after ", named.Select(job => Wording.Quote(_tests[job].Id)));
        throw new InputException(
            _path,
            _tests[cycle[0]].Line,
            $"the tests wait for each other: {chain}",
            "remove one of those constraints"
        );
    }

    /// <summary>Makes each group a cohort, on the agents that suit all its tests.</summary>
    private void MakeCohorts(Job[] jobs)
    {
        IEnumerable<IGrouping<string?, int>> groups = Enumerable
            .Range(0, _tests.Length)
            .Where(job => _tests[job].Group is not null)
            .OrderBy(job => _tests[job].Line)
            .GroupBy(job => _tests[job].Group);
        int cohort = 0;
        foreach (IGrouping<string?, int> group in groups)
        {
            cohort++;
            int[] agents = CommonAgents(group, jobs);
            foreach (int job in group)
            {
                jobs[job] = jobs[job] with { Agents = agents, Cohort = cohort };
            }
        }
    }

    private int[] CommonAgents(IGrouping<string?, int> group, Job[] jobs)
    {
        int[] common = jobs[group.First()].Agents;
        foreach (int job in group)
        {
            // Like jobs share their array, and go on sharing it.
            if (ReferenceEquals(common, jobs[job].Agents))
            {
                continue;
            }

            common = [.. common.Intersect(jobs[job].Agents)];
            if (common.Length == 0)
            {
                TestEntry test = _tests[job];
                throw new InputException(
                    _path,
                    test.Line,
                    $"{Wording.Quote(test.Id)} shares no agent with the rest of the group {Wording.Quote(group.Key)}",
                    "allow a common agent, or split the group"
                );
            }
        }

        return common;
    }

    private int CapacityOf(ResourceEntry resource)
    {
        if (resource.Capacity is >= 1 and <= MostCapacity && double.IsInteger(resource.Capacity))
        {
            return (int)resource.Capacity;
        }

        throw new InputException(
            _path,
            resource.Line,
            $"{Wording.Quote(resource.Name)} has a capacity of {resource.Capacity}, {FaultOfCapacity(resource)}",
            $"give a whole number from 1 to {MostCapacity}"
        );
    }

    private string FaultOfCapacity(ResourceEntry resource)
    {
        if (resource.Capacity > MostCapacity)
        {
            return "which is too large";
        }

        if (!double.IsInteger(resource.Capacity))
        {
            return "which is not a whole number";
        }

        TestEntry? user = Array.Find(_tests, test => test.Resources.Contains(resource.Name));
        return $"so {(user is null ? "a test" : Wording.Quote(user.Id))} could never use it";
    }
}
