using Winnow.Model;
using Winnow.Text;

namespace Winnow.Scheduling.Files;

/// <summary>A test as a problem file states it. No agents means any.</summary>
internal sealed record TestEntry(int Line, string Id, double Seconds, string[] Agents, string[] Resources)
{
    public string[] After { get; init; } = [];

    public string? Group { get; init; }

    public double Priority { get; init; }
}

/// <summary>A problem, and the names behind its numbers.</summary>
internal sealed record NamedProblem(ScheduleProblem Problem, string[] Tests, string[] Agents, string[] Resources)
{
    /// <summary>Checks a file's entries against each other.</summary>
    public static NamedProblem Of(
        string path,
        List<TestEntry> entries,
        List<(int Line, string Name)> agents,
        List<(int Line, string Name, double Capacity)> resources
    )
    {
        Dictionary<string, int> Index(string kind, IEnumerable<(int Line, string Name)> named)
        {
            var index = new Dictionary<string, int>();
            return
                named.Where(item => !index.TryAdd(item.Name, index.Count)).FirstOrDefault() is { Name: not null } twice
                ? throw new InputException(
                    path,
                    twice.Line,
                    $"a second {kind} is named {Wording.Quote(twice.Name)}",
                    "give each its own name"
                )
                : index;
        }

        if (entries.Count == 0 || agents.Count == 0)
        {
            throw new InputException(
                path,
                1,
                $"the problem has no {(entries.Count == 0 ? "tests" : "agents")}",
                entries.Count == 0 ? "add some" : "list them in the file, or give --agents"
            );
        }

        Index("test", entries.Select(test => (test.Line, test.Id)));
        TestEntry[] tests = [.. entries.OrderByDescending(test => test.Priority / Math.Max(test.Seconds, 1e-9))];
        var agentSets = new Sets(path, "agent", Index("agent", agents));
        var resourceSets = new Sets(
            path,
            "resource",
            Index("resource", resources.Select(resource => (resource.Line, resource.Name)))
        );
        var testSets = new Sets(path, "test", Index("test", tests.Select(test => (test.Line, test.Id))));
        int[] anyAgent = [.. Enumerable.Range(0, agents.Count)];
        long total = 0;
        Job[] jobs = Array.ConvertAll(tests, test =>
        {
            if (
                test.Seconds is not (>= 0 and <= Durations.MaxSeconds)
                || (total += Micros.From(test.Seconds)) > Scheduler.MostTotal
                || test.Priority is not (>= 0 and < 1e15)
            )
            {
                string cause =
                    test.Seconds < 0 ? "a negative duration"
                    : test.Priority is >= 0 and < 1e15 ? "a duration that is too long to count"
                    : "a priority out of range";
                throw new InputException(
                    path,
                    test.Line,
                    $"{Wording.Quote(test.Id)} has {cause}",
                    "give seconds from 0 up to ten years, and priorities from 0"
                );
            }

            return new Job(
                Micros.From(test.Seconds),
                test.Agents.Length == 0 ? anyAgent : agentSets.Of(test, test.Agents),
                resourceSets.Of(test, test.Resources)
            )
            {
                After = testSets.Of(test, test.After),
                Weight = test.Priority,
            };
        });
        if (Precedence.Sort([.. jobs.Select(job => job.After)]).Cycle is { } cycle)
        {
            string chain = string.Join(
                " after ",
                cycle.Take(8).Append(cycle[0]).Select(job => Wording.Quote(tests[job].Id))
            );
            throw new InputException(
                path,
                tests[cycle[0]].Line,
                $"the tests wait for each other: {chain}",
                "remove one of those constraints"
            );
        }

        JoinGroups(path, tests, jobs);
        int[] capacities =
        [
            .. resources.Select(resource =>
                resource.Capacity is >= 1 and <= 1e6 && double.IsInteger(resource.Capacity)
                    ? (int)resource.Capacity
                    : throw new InputException(
                        path,
                        resource.Line,
                        $"{Wording.Quote(resource.Name)} has a capacity of {resource.Capacity}, so {Wording.Quote(tests.FirstOrDefault(test => test.Resources.Contains(resource.Name))?.Id ?? "a test")} could never use it",
                        "give a whole number from 1"
                    )
            ),
        ];
        return new NamedProblem(
            new ScheduleProblem(jobs, agents.Count, capacities),
            [.. tests.Select(test => test.Id)],
            [.. agents.Select(agent => agent.Name)],
            [.. resources.Select(resource => resource.Name)]
        );
    }

    /// <summary>What the bound rests on, as a phrase.</summary>
    public string Describe(Bound bound) =>
        bound.Kind switch
        {
            BottleneckKind.Test => $"the length of {Wording.Some(Subjects(bound))}",
            BottleneckKind.Chain => $"the chain of tests that ends with {Wording.Some(Subjects(bound))}",
            BottleneckKind.Resource => $"the resource {Wording.Some(Subjects(bound))}",
            BottleneckKind.Agents when bound.Subjects.Length == Agents.Length =>
                $"the amount of work for {Wording.Count(Agents.Length, "agent")}",
            BottleneckKind.Agents => $"the work that only {Wording.Some(Subjects(bound), 5)} can do",
            BottleneckKind.Conflicts => $"tests that cannot overlap, as they share {Wording.Some(Subjects(bound), 5)}",
            _ => "how the tests fit together, and no single test, agent or resource",
        };

    /// <summary>The names of the tests, agents or resources that the bound rests on.</summary>
    public string[] Subjects(Bound bound) => Array.ConvertAll(bound.Subjects, index => bound.Kind switch
            {
                BottleneckKind.Test or BottleneckKind.Chain => Tests[index],
                BottleneckKind.Agents => Agents[index],
                _ => Resources[index],
            });

    private static void JoinGroups(string path, TestEntry[] tests, Job[] jobs)
    {
        int cohort = 0;
        foreach (
            IGrouping<string?, int> group in Enumerable
                .Range(0, tests.Length)
                .Where(job => tests[job].Group is not null)
                .OrderBy(job => tests[job].Line)
                .GroupBy(job => tests[job].Group)
        )
        {
            int[] common = group.Aggregate(jobs[group.First()].Agents, (agents, job) =>
                (agents == jobs[job].Agents ? agents : [.. agents.Intersect(jobs[job].Agents)]) is [_, ..] left
                    ? left
                    : throw new InputException(
                        path,
                        tests[job].Line,
                        $"{Wording.Quote(tests[job].Id)} shares no agent with the rest of the group {Wording.Quote(group.Key)}",
                        "allow a common agent, or split the group"
                    )
            );
            cohort++;
            group.ToList().ForEach(job => jobs[job] = jobs[job] with { Agents = common, Cohort = cohort });
        }
    }

    /// <summary>Turns lists of names into sorted indices, with one array for equal lists.</summary>
    private sealed class Sets(string path, string kind, Dictionary<string, int> index)
    {
        private readonly Dictionary<string, int[]> _known = [];

        public int[] Of(TestEntry test, string[] names)
        {
            string key = string.Join('\0', names);
            return names.Length == 0 ? []
                : _known.TryGetValue(key, out int[]? set) ? set
                : _known[key] = [.. names.Select(name => Find(test, name)).Distinct().Order()];
        }

        private int Find(TestEntry test, string name) =>
            index.TryGetValue(name, out int place)
                ? place
                : throw new InputException(
                    path,
                    test.Line,
                    $"{Wording.Quote(test.Id)} names the unknown {kind} {Wording.Quote(name)}",
                    index.Count is 0 or > 5000 ? "declare it" : Wording.Suggest(name, index.Keys)
                );
    }
}
