namespace Winnow.Selection.Simulation;

/// <summary>
/// The three families of instances of Spieker, Gotlieb and Mossige (2019): test selection, multiple knapsack and
/// multiple subset sum. Ranges include both ends.
/// </summary>
internal sealed class InstanceGenerator
{
    public const string Tests = "tests";
    public const string Knapsack = "knapsack";
    public const string CorrelatedKnapsack = "knapsack-correlated";
    public const string SubsetSum = "subset-sum";

    public static readonly string[] Names = [Tests, Knapsack, CorrelatedKnapsack, SubsetSum];

    // Test selection: tests of 1 to 21 minutes, each of which suits about 60% of the agents, in cycles of 10 hours.
    private const int LeastTestSeconds = 60;
    private const int MostTestSeconds = 21 * 60;
    private const long CycleSeconds = 10 * 3600;
    private const double ChanceToSuit = 0.6;
    private const int LeastPriority = 1;
    private const int MostPriority = 100;

    // An absent test or test agent stays away for this many cycles.
    private const int ShortestAbsence = 3;
    private const int LongestAbsence = 7;
    private const double MeanAbsence = (ShortestAbsence + LongestAbsence) / 2.0;

    // Knapsack: the range of weights, and also of profits that are not correlated with them.
    private const int LeastKnapsackWeight = 10;
    private const int MostKnapsackWeight = 1000;

    /// <summary>The most by which a correlated profit differs from the weight.</summary>
    private const int MostProfitDeviation = 99;

    // A knapsack's capacity, as a percentage of an even share of all weight.
    private const int LeastCapacityPercent = 40;
    private const int MostCapacityPercent = 60;

    private const int DefaultKnapsackTasks = 48;

    /// <summary>Enough cycles for several visits, even where an agent has room for only one task.</summary>
    private const int KnapsackCyclesPerTask = 3;

    private const int LeastSubsetSumWeight = 10;
    private const int MostSubsetSumWeight = 100;

    private readonly Shape _shape;
    private readonly int[] _allAgents;
    private SeededRandom _random;

    private InstanceGenerator(Shape shape, int seed)
    {
        _shape = shape;
        _allAgents = [.. Enumerable.Range(0, shape.Agents)];
        _random = SeededRandom.For(seed);
    }

    /// <summary>One of the paper's shapes for the family, with another number of tasks if one is given.</summary>
    public static Shape DefaultShape(string name, int? tasks)
    {
        if (name == Tests)
        {
            return new Shape(Agents: 20, tasks ?? 750, Cycles: 365, AgentAvailability: 0.6, TaskAvailability: 0.9);
        }

        if (name == SubsetSum)
        {
            return new Shape(Agents: 5, tasks ?? 20, Cycles: 100, AgentAvailability: 1, TaskAvailability: 0.75);
        }

        int count = tasks ?? DefaultKnapsackTasks;
        int cycles = KnapsackCyclesPerTask * count;
        return new Shape(Agents: 12, count, cycles, AgentAvailability: 0.75, TaskAvailability: 0.75);
    }

    public static Instance Generate(string name, Shape shape, int seed)
    {
        var generator = new InstanceGenerator(shape, seed);
        return name switch
        {
            Tests => generator.DrawTestSelection(),
            SubsetSum => generator.DrawSubsetSum(),
            _ => generator.DrawKnapsack(correlated: name == CorrelatedKnapsack),
        };
    }

    /// <summary>Agents, tasks and cycles are named by their numbers, from 1.</summary>
    private static string NameOf(int index) => $"{index + 1}";

    /// <summary>A task that has the same weight and profit on each of its agents.</summary>
    private static TaskSpec UniformTask(int index, int[] agents, long weight, double profit) =>
        new(NameOf(index), agents, Array.ConvertAll(agents, _ => weight), Array.ConvertAll(agents, _ => profit));

    /// <summary>Absences last several cycles, and every cycle has new priorities.</summary>
    private Instance DrawTestSelection()
    {
        long[] durations = DrawWeights(LeastTestSeconds, MostTestSeconds);
        long[] capacities = Array.ConvertAll(_allAgents, _ => CycleSeconds);
        var tasks = new TaskSpec[_shape.Tasks];
        for (int task = 0; task < tasks.Length; task++)
        {
            int[] agents = DrawSuitedAgents();
            int priority = Between(LeastPriority, MostPriority);
            tasks[task] = UniformTask(task, agents, durations[task], priority);
        }

        CycleSpec[] cycles = DrawCycles(longAbsences: true);
        for (int cycle = 0; cycle < cycles.Length; cycle++)
        {
            cycles[cycle] = cycles[cycle] with { Profits = DrawPriorities() };
        }

        return Assemble(capacities, tasks, cycles);
    }

    private Instance DrawKnapsack(bool correlated)
    {
        long[] weights = DrawWeights(LeastKnapsackWeight, MostKnapsackWeight);
        long[] capacities = DrawKnapsackCapacities(weights.Sum());
        var tasks = new TaskSpec[_shape.Tasks];
        for (int task = 0; task < tasks.Length; task++)
        {
            long weight = weights[task];
            long profit = DrawKnapsackProfit(weight, correlated);
            tasks[task] = UniformTask(task, AgentsThatHold(weight, capacities), weight, profit);
        }

        return Assemble(capacities, tasks, DrawCycles(longAbsences: false));
    }

    /// <summary>A task's profit is its weight, and equal agents together hold half of all weight.</summary>
    private Instance DrawSubsetSum()
    {
        long[] weights = DrawWeights(LeastSubsetSumWeight, MostSubsetSumWeight);
        long capacity = weights.Sum() / 2 / _shape.Agents;
        long[] capacities = Array.ConvertAll(_allAgents, _ => capacity);
        var tasks = new TaskSpec[_shape.Tasks];
        for (int task = 0; task < tasks.Length; task++)
        {
            long weight = weights[task];
            tasks[task] = UniformTask(task, AgentsThatHold(weight, capacities), weight, profit: weight);
        }

        return Assemble(capacities, tasks, DrawCycles(longAbsences: false));
    }

    private Instance Assemble(long[] capacities, TaskSpec[] tasks, CycleSpec[] cycles) =>
        new(Array.ConvertAll(_allAgents, NameOf), capacities, tasks, cycles);

    private int[] AgentsThatHold(long weight, long[] capacities) =>
        Array.FindAll(_allAgents, agent => weight <= capacities[agent]);

    private long[] DrawWeights(int least, int most)
    {
        long[] weights = new long[_shape.Tasks];
        for (int task = 0; task < weights.Length; task++)
        {
            weights[task] = Between(least, most);
        }

        return weights;
    }

    private double[] DrawPriorities()
    {
        double[] priorities = new double[_shape.Tasks];
        for (int task = 0; task < priorities.Length; task++)
        {
            priorities[task] = Between(LeastPriority, MostPriority);
        }

        return priorities;
    }

    /// <summary>The agents that a test suits: at least one.</summary>
    private int[] DrawSuitedAgents()
    {
        var agents = new List<int>();
        foreach (int agent in _allAgents)
        {
            if (Happens(ChanceToSuit))
            {
                agents.Add(agent);
            }
        }

        if (agents.Count == 0)
        {
            agents.Add(_random.Below(_shape.Agents));
        }

        return [.. agents];
    }

    private long[] DrawKnapsackCapacities(long totalWeight)
    {
        long[] capacities = new long[_shape.Agents];
        for (int agent = 0; agent < capacities.Length; agent++)
        {
            int percent = Between(LeastCapacityPercent, MostCapacityPercent);
            capacities[agent] = totalWeight * percent / 100 / _shape.Agents;
        }

        // The last agent instead gets what brings the total to half of all weight.
        long others = capacities[..^1].Sum();
        capacities[^1] = Math.Max(0, (totalWeight / 2) - others);
        return capacities;
    }

    private long DrawKnapsackProfit(long weight, bool correlated)
    {
        if (!correlated)
        {
            return Between(LeastKnapsackWeight, MostKnapsackWeight);
        }

        int deviation = Between(-MostProfitDeviation, MostProfitDeviation);
        return Math.Max(1, weight + deviation);
    }

    private CycleSpec[] DrawCycles(bool longAbsences)
    {
        bool[][] agentPresence = DrawPresences(_shape.Agents, _shape.AgentAvailability, longAbsences);
        bool[][] taskPresence = DrawPresences(_shape.Tasks, _shape.TaskAvailability, longAbsences);
        var cycles = new CycleSpec[_shape.Cycles];
        for (int cycle = 0; cycle < cycles.Length; cycle++)
        {
            bool[] agents = Array.ConvertAll(agentPresence, present => present[cycle]);
            int[] tasks = [.. Enumerable.Range(0, _shape.Tasks).Where(task => taskPresence[task][cycle])];
            cycles[cycle] = new CycleSpec(NameOf(cycle), agents, tasks, Profits: null);
        }

        return cycles;
    }

    /// <summary>For each of so many agents or tasks, whether it is present in each cycle.</summary>
    private bool[][] DrawPresences(int count, double availability, bool longAbsences)
    {
        bool[][] presences = new bool[count][];
        for (int index = 0; index < count; index++)
        {
            presences[index] = longAbsences ? DrawWithLongAbsences(availability) : DrawIndependently(availability);
        }

        return presences;
    }

    private bool[] DrawIndependently(double availability)
    {
        bool[] present = new bool[_shape.Cycles];
        for (int cycle = 0; cycle < present.Length; cycle++)
        {
            present[cycle] = Happens(availability);
        }

        return present;
    }

    /// <summary>An absence lasts several cycles, and starts just often enough to give the availability.</summary>
    private bool[] DrawWithLongAbsences(double availability)
    {
        double chanceToStay = MeanAbsence * availability / ((MeanAbsence * availability) + 1 - availability);
        bool[] present = new bool[_shape.Cycles];
        int cycle = 0;
        while (cycle < present.Length)
        {
            if (Happens(chanceToStay))
            {
                present[cycle] = true;
                cycle++;
            }
            else
            {
                cycle += Between(ShortestAbsence, LongestAbsence);
            }
        }

        return present;
    }

    private int Between(int least, int most) => least + _random.Below(most - least + 1);

    private bool Happens(double chance) => _random.Fraction() < chance;
}
