using System.Diagnostics;
using System.Text.Json;
using Winnow.Scheduling;
using Winnow.Scheduling.Files;

namespace Winnow.Bench;

/// <summary>The scheduling methods on CSPLib problem 073, and the default on very large generated problems.</summary>
internal static class ScheduleBench
{
    // The size of the generated problems.
    private const int TestCount = 100_000;
    private const int AgentCount = 1000;
    private const int ResourceCount = 50;
    private const int LongestSeconds = 800;

    // One generated test in so many suits only some agents, and at most so many.
    private const int TestsPerRestrictedTest = 5;
    private const int MostSuitableAgents = 40;

    private const int Seed = 1;
    private const string ProblemName = "p.csv";

    /// <summary>The time for each method on each CSPLib instance.</summary>
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(3);

    private static readonly ResourceUse[] ResourceUses =
    [
        new(Share: 0.02, MostEach: 1),
        new(Share: 0.03, MostEach: 3),
        new(Share: 0.3, MostEach: 1),
        new(Share: 0.3, MostEach: 3),
        new(Share: 0.3, MostEach: 50),
    ];

    /// <summary>The first instance of each shape. Times are of the solver alone, in a warm process.</summary>
    public static void Run(string data)
    {
        string[] files = Directory.GetFiles(Path.Join(data, "scheduling"), "*-1.pl");
        ScheduleProblem[] problems = [.. files.Order().Select(Read)];
        var trials = new Dictionary<ScheduleMethod, Trial[]>();
        foreach (ScheduleMethod method in Enum.GetValues<ScheduleMethod>())
        {
            trials[method] = Array.ConvertAll(problems, problem => Solve(problem, method));
        }

        long[] bestBounds = new long[problems.Length];
        for (int problem = 0; problem < problems.Length; problem++)
        {
            bestBounds[problem] = trials.Values.Max(ofMethod => ofMethod[problem].Schedule.Bound.Time);
        }

        Workbench.Heading("method", "mean gap to the best bound", "worst gap", "proven optimal", "total time");
        foreach ((ScheduleMethod method, Trial[] ofMethod) in trials)
        {
            PrintMethod(method, ofMethod, bestBounds);
        }

        PrintTimesToCpMakespan(trials[ScheduleMethod.Cp], trials[ScheduleMethod.Auto]);
    }

    /// <summary>100,000 tests of 1 to 800 s on 1,000 agents with 50 resources. A fifth suit only some agents.</summary>
    public static void Large(Workbench bench)
    {
        Workbench.Heading(
            "tests with resources",
            "resources each",
            "`auto` gap",
            "time",
            "peak memory",
            "`greedy` gap"
        );
        foreach (ResourceUse use in ResourceUses)
        {
            File.WriteAllLines(bench[ProblemName], GenerateProblem(use));
            Measured auto = TimeCommand(bench, "auto");
            Measured greedy = TimeCommand(bench, "greedy");
            double bound = NumberIn(auto, "lowerBound");
            Workbench.Row(
                $"{use.Share * 100}%",
                use.MostEach == 1 ? "1" : $"1 to {use.MostEach}",
                $"{GapPercent(NumberIn(auto, "makespan"), bound):0.00}%",
                $"{auto.Seconds:0.0} s",
                $"{auto.Megabytes:0} MB",
                $"{GapPercent(NumberIn(greedy, "makespan"), bound):0.00}%"
            );
        }
    }

    private static ScheduleProblem Read(string file) =>
        ProblemFile.Read(file, [], new Dictionary<string, int>(), Console.Error.WriteLine).Problem;

    private static Trial Solve(ScheduleProblem problem, ScheduleMethod method)
    {
        var clock = Stopwatch.StartNew();
        var gains = new List<Gain>();
        var options = new ScheduleOptions
        {
            Method = method,
            TimeLimit = Limit,
            Improved = makespan => gains.Add(new Gain(makespan, clock.Elapsed.TotalSeconds)),
        };
        Schedule schedule = Scheduler.Solve(problem, options);
        return new Trial(schedule, clock.Elapsed.TotalSeconds, gains);
    }

    private static void PrintMethod(ScheduleMethod method, Trial[] trials, long[] bestBounds)
    {
        double[] gaps = [.. trials.Zip(bestBounds, (trial, bound) => GapPercent(trial.Makespan, bound))];
        Workbench.Row(
            $"`{method.ToString().ToLowerInvariant()}`",
            $"{gaps.Average():0.00}%",
            $"{gaps.Max():0.00}%",
            $"{trials.Count(trial => trial.Schedule.Optimal)} of {trials.Length}",
            $"{trials.Sum(trial => trial.Seconds):0.0} s"
        );
    }

    private static void PrintTimesToCpMakespan(Trial[] cpTrials, Trial[] autoTrials)
    {
        double[] cpTimes = Array.ConvertAll(cpTrials, cp => cp.SecondsTo(cp.Makespan));
        double[] autoTimes = [.. autoTrials.Zip(cpTrials, (auto, cp) => auto.SecondsTo(cp.Makespan))];
        double[] ratios = [.. autoTimes.Zip(cpTimes, (auto, cp) => auto / cp).Order()];
        double medianRatio = ratios[ratios.Length / 2];
        Console.WriteLine(
            $"\nTime to the makespan that cp ends with, in all: cp {cpTimes.Sum():0.00} s, "
                + $"auto {autoTimes.Sum():0.00} s. Median ratio {medianRatio:0.000}."
        );
    }

    private static double GapPercent(double makespan, double bound) => (100 * makespan / bound) - 100;

    /// <summary>The lines of a CSV file.</summary>
    private static IEnumerable<string> GenerateProblem(ResourceUse use)
    {
        var random = new Random(Seed);
        yield return "id,duration,agents,resources";
        for (int test = 0; test < TestCount; test++)
        {
            int seconds = random.Next(1, LongestSeconds + 1);

            bool restricted = random.Next(TestsPerRestrictedTest) == 0;
            int agentDraws = restricted ? random.Next(1, MostSuitableAgents + 1) : 0;
            string agents = DrawNames(random, "agent-", agentDraws, AgentCount);

            bool usesResources = random.NextDouble() < use.Share;
            int resourceDraws = usesResources ? random.Next(1, use.MostEach + 1) : 0;
            string resources = DrawNames(random, "r", resourceDraws, ResourceCount);

            yield return $"t{test},{seconds},{agents},{resources}";
        }
    }

    /// <summary>A cell's list of names, numbered from 1. One that is drawn twice is listed once.</summary>
    private static string DrawNames(Random random, string prefix, int draws, int highestNumber)
    {
        string[] names = new string[draws];
        for (int draw = 0; draw < draws; draw++)
        {
            names[draw] = $"{prefix}{random.Next(highestNumber) + 1}";
        }

        return string.Join('|', names.Distinct());
    }

    private static Measured TimeCommand(Workbench bench, string method) =>
        bench.Time(bench.Winnow, "schedule", ProblemName, "--agents", $"{AgentCount}", "--json", "--method", method);

    private static double NumberIn(Measured run, string field) =>
        JsonElement.Parse(run.Output).GetProperty(field).GetDouble();

    /// <param name="Share">The share of tests that hold resources.</param>
    /// <param name="MostEach">The most resources that one holds.</param>
    private sealed record ResourceUse(double Share, int MostEach);

    /// <summary>A better schedule, and when it was found.</summary>
    private sealed record Gain(long Makespan, double Seconds);

    /// <summary>One method's run on one problem.</summary>
    private sealed record Trial(Schedule Schedule, double Seconds, List<Gain> Gains)
    {
        public long Makespan => Schedule.Timetable.Makespan;

        /// <summary>When it first had a schedule this short; its whole time if it reported none.</summary>
        public double SecondsTo(long makespan) => Gains.Find(gain => gain.Makespan <= makespan)?.Seconds ?? Seconds;
    }
}
