using System.Diagnostics;
using System.Text.Json;
using Winnow.Scheduling;
using Winnow.Scheduling.Files;

namespace Winnow.Bench;

/// <summary>The scheduling methods on CSPLib problem 073, and the default on very large generated problems.</summary>
internal static class ScheduleBench
{
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(3);

    /// <summary>The first instance of each shape. Times are of the solver alone, in a warm process.</summary>
    public static void Run(string data)
    {
        ScheduleProblem[] problems =
        [
            .. Directory
                .GetFiles(Path.Join(data, "scheduling"), "*-1.pl")
                .Order()
                .Select(file =>
                    ProblemFile.Read(file, [], new Dictionary<string, int>(), Console.Error.WriteLine).Problem
                ),
        ];
        Dictionary<ScheduleMethod, Trial[]> trials = Enum.GetValues<ScheduleMethod>()
            .ToDictionary(method => method, method => problems.Select(problem => Try(problem, method)).ToArray());
        Workbench.Heading("method", "mean gap to the best bound", "worst gap", "proven optimal", "total time");
        foreach ((ScheduleMethod method, Trial[] own) in trials)
        {
            double[] gaps =
            [
                .. own.Select(
                    (trial, i) =>
                        (
                            100.0
                            * trial.Schedule.Timetable.Makespan
                            / trials.Values.Max(others => others[i].Schedule.Bound.Time)
                        ) - 100
                ),
            ];
            Workbench.Row(
                $"`{method.ToString().ToLowerInvariant()}`",
                $"{gaps.Average():0.00}%",
                $"{gaps.Max():0.00}%",
                $"{own.Count(trial => trial.Schedule.Optimal)} of {own.Length}",
                $"{own.Sum(trial => trial.Seconds):0.0} s"
            );
        }

        (double Cp, double Auto)[] times =
        [
            .. trials[ScheduleMethod.Cp]
                .Zip(trials[ScheduleMethod.Auto], (cp, auto) =>
                    (cp.TimeTo(cp.Schedule.Timetable.Makespan), auto.TimeTo(cp.Schedule.Timetable.Makespan))
                ),
        ];
        Console.WriteLine(
            $"\nTime to the makespan that cp ends with, in all: cp {times.Sum(t => t.Cp):0.00} s, auto {times.Sum(t => t.Auto):0.00} s. "
                + $"Median ratio {times.Select(t => t.Auto / t.Cp).Order().ElementAt(times.Length / 2):0.000}."
        );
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
        foreach ((double share, int most) in new[] { (0.02, 1), (0.03, 3), (0.3, 1), (0.3, 3), (0.3, 50) })
        {
            var random = new Random(1);
            string Names(string prefix, int count, int of) =>
                string.Join('|', Enumerable.Range(0, count).Select(_ => $"{prefix}{random.Next(of) + 1}").Distinct());
            File.WriteAllLines(
                bench["p.csv"],
                Enumerable
                    .Range(0, 100_000)
                    .Select(test =>
                        $"t{test},{random.Next(1, 801)},{Names("agent-", random.Next(5) == 0 ? random.Next(1, 41) : 0, 1000)},{Names("r", random.NextDouble() < share ? random.Next(1, most + 1) : 0, 50)}"
                    )
                    .Prepend("id,duration,agents,resources")
            );
            Measured Solve(string method) =>
                bench.Time(bench.Winnow, "schedule", "p.csv", "--agents", "1000", "--json", "--method", method);
            (Measured auto, Measured greedy) = (Solve("auto"), Solve("greedy"));
            string Gap(Measured run) =>
                $"{(100 * JsonElement.Parse(run.Output).GetProperty("makespan").GetDouble() / JsonElement.Parse(auto.Output).GetProperty("lowerBound").GetDouble()) - 100:0.00}%";
            Workbench.Row(
                $"{share * 100}%",
                most == 1 ? "1" : $"1 to {most}",
                Gap(auto),
                $"{auto.Seconds:0.0} s",
                $"{auto.Megabytes:0} MB",
                Gap(greedy)
            );
        }
    }

    private static Trial Try(ScheduleProblem problem, ScheduleMethod method)
    {
        var clock = Stopwatch.StartNew();
        var gains = new List<(long, double)>();
        Schedule schedule = Scheduler.Solve(
            problem,
            new ScheduleOptions
            {
                Method = method,
                TimeLimit = Limit,
                Improved = makespan => gains.Add((makespan, clock.Elapsed.TotalSeconds)),
            }
        );
        return new Trial(schedule, clock.Elapsed.TotalSeconds, gains);
    }

    private sealed record Trial(Schedule Schedule, double Seconds, List<(long Makespan, double Seconds)> Gains)
    {
        public double TimeTo(long makespan) =>
            Gains.Where(gain => gain.Makespan <= makespan).Select(gain => gain.Seconds).FirstOrDefault(Seconds);
    }
}
