namespace Winnow.Selection.Simulation;

/// <summary>The sizes of a generated instance. Availabilities are shares from 0 to 1.</summary>
internal sealed record Shape(int Agents, int Tasks, int Cycles, double AgentAvailability, double TaskAvailability);

/// <summary>The paper's three families of instances.</summary>
internal static class Generators
{
    public static readonly string[] Names = ["tests", "knapsack", "knapsack-correlated", "subset-sum"];

    public static Shape DefaultShape(string name, int? tasks) =>
        name switch
        {
            "tests" => new Shape(20, tasks ?? 750, 365, 0.6, 0.9),
            "subset-sum" => new Shape(5, tasks ?? 20, 100, 1, 0.75),
            _ => new Shape(12, tasks ?? 48, 3 * (tasks ?? 48), 0.75, 0.75),
        };

    public static Instance Generate(string name, Shape shape, int seed)
    {
        var random = new Source(SeededRandom.For(seed));
        int[] all = [.. Enumerable.Range(0, shape.Agents)];
        long[] weights =
        [
            .. Enumerable
                .Range(0, shape.Tasks)
                .Select(_ =>
                    name switch
                    {
                        "tests" => random.Between(60, 21 * 60),
                        "subset-sum" => random.Between(10, 100),
                        _ => random.Between(10, 1000),
                    }
                ),
        ];
        long[] capacities = name switch
        {
            "tests" => Array.ConvertAll(all, _ => 10 * 3600L),
            "subset-sum" => Array.ConvertAll(all, _ => weights.Sum() / 2 / shape.Agents),
            _ => Array.ConvertAll(all, _ => weights.Sum() * random.Between(40, 60) / 100 / shape.Agents),
        };
        if (name.StartsWith("knapsack", StringComparison.Ordinal))
        {
            capacities[^1] = Math.Max(0, (weights.Sum() / 2) - capacities[..^1].Sum());
        }

        TaskSpec[] tasks =
        [
            .. weights.Select(
                (weight, task) =>
                {
                    int[] agents =
                        name != "tests" ? Array.FindAll(all, agent => weight <= capacities[agent])
                        : Array.FindAll(all, _ => random.Chance(0.6)) is [_, ..] some ? some
                        : [(int)random.Between(0, shape.Agents - 1)];
                    double profit = name switch
                    {
                        "tests" => random.Between(1, 100),
                        "subset-sum" => weight,
                        "knapsack" => random.Between(10, 1000),
                        _ => Math.Max(1, weight + random.Between(-99, 99)),
                    };
                    return new TaskSpec(
                        $"{task + 1}",
                        agents,
                        Array.ConvertAll(agents, _ => weight),
                        Array.ConvertAll(agents, _ => profit)
                    );
                }
            ),
        ];
        bool[][] agentsThere =
        [
            .. all.Select(_ => random.Presence(shape.Cycles, shape.AgentAvailability, inSpells: name == "tests")),
        ];
        bool[][] tasksThere =
        [
            .. tasks.Select(_ => random.Presence(shape.Cycles, shape.TaskAvailability, inSpells: name == "tests")),
        ];
        return new Instance(
            [.. all.Select(agent => $"{agent + 1}")],
            capacities,
            tasks,
            [
                .. Enumerable
                    .Range(0, shape.Cycles)
                    .Select(cycle => new CycleSpec(
                        $"{cycle + 1}",
                        Array.ConvertAll(agentsThere, there => there[cycle]),
                        [.. Enumerable.Range(0, tasks.Length).Where(task => tasksThere[task][cycle])],
                        name == "tests" ? Array.ConvertAll(tasks, _ => (double)random.Between(1, 100)) : null
                    )),
            ]
        );
    }

    private sealed class Source(SeededRandom draws)
    {
        private SeededRandom _draws = draws;

        public long Between(int least, int most) => least + _draws.Below(most - least + 1);

        public bool Chance(double chance) => _draws.Fraction() < chance;

        /// <summary>In spells, an absence lasts 3 to 7 cycles, and starts just often enough to give the share.</summary>
        public bool[] Presence(int cycles, double share, bool inSpells)
        {
            bool[] there = new bool[cycles];
            for (int cycle = 0; cycle < cycles; )
            {
                bool stays = Chance(inSpells ? 5 * share / ((5 * share) + 1 - share) : share);
                there[cycle] = stays;
                cycle += stays || !inSpells ? 1 : (int)Between(3, 7);
            }

            return there;
        }
    }
}
