using CsCheck;
using Winnow.Selection;

namespace Winnow.Tests.Selection;

public class AssignerTests
{
    private const int Agents = 3;

    /// <summary>Up to seven tasks that each suit every agent. A negative value rules an option out.</summary>
    private static Gen<AssignmentProblem> SmallProblems()
    {
        Gen<long[]> capacities = Gen.Long[0, 20].Array[Agents];
        Gen<Option> option = Gen.Select(Gen.Long[0, 12], Gen.Int[-2, 30], (weight, value) => new Option(weight, value));
        Gen<Option[][]> tasks = option.Array[Agents].Array[1, 7];
        return Gen.Select(capacities, tasks, ProblemOf);
    }

    [Fact]
    public void Small_problems_get_the_optimum_that_exhaustive_search_finds() =>
        SmallProblems()
            .Holds(problem =>
            {
                Assignment exact = Assigner.Solve(problem, new AssignOptions());

                Assert.Equal(Optimum(problem), problem.ValueOf(exact.Options));
                Assert.Equal(problem.ValueOf(exact.Options), exact.Value);
                Assert.True(exact.Optimal);
            });

    [Fact]
    public void No_agent_gets_more_than_its_capacity() =>
        SmallProblems()
            .Holds(problem =>
            {
                Assignment exact = Assigner.Solve(problem, new AssignOptions());

                int[] chosen = [.. exact.Options.Where(option => option != Assignment.None)];
                foreach (IGrouping<int, int> options in chosen.GroupBy(option => problem.Agents[option]))
                {
                    long load = options.Sum(option => problem.Weights[option]);
                    Assert.InRange(load, 0, problem.Capacities[options.Key]);
                }
            });

    [Fact]
    public void The_bound_is_true_without_the_exact_solver() =>
        SmallProblems()
            .Holds(problem =>
            {
                Assignment quick = Assigner.Solve(problem, new AssignOptions(Exact: false));

                Assert.True(quick.Bound >= Optimum(problem));
            });

    private static AssignmentProblem ProblemOf(long[] capacities, Option[][] tasks)
    {
        Option[] options = [.. tasks.SelectMany(task => task)];
        return new AssignmentProblem(
            capacities,
            First: [.. Enumerable.Range(0, tasks.Length + 1).Select(task => Agents * task)],
            Agents: [.. tasks.SelectMany(_ => Enumerable.Range(0, Agents))],
            Weights: [.. options.Select(option => option.Weight)],
            Values: [.. options.Select(option => option.Value)]
        );
    }

    private static double Optimum(AssignmentProblem problem) => BestFrom(problem, task: 0, room: problem.Capacities);

    /// <summary>The most that this task and the later ones can add, by trying everything.</summary>
    private static double BestFrom(AssignmentProblem problem, int task, long[] room)
    {
        if (task == problem.Tasks)
        {
            return 0;
        }

        double best = BestFrom(problem, task + 1, room);
        for (int option = problem.First[task]; option < problem.First[task + 1]; option++)
        {
            int agent = problem.Agents[option];
            long[] roomLeft = [.. room];
            roomLeft[agent] -= problem.Weights[option];
            if (roomLeft[agent] >= 0)
            {
                best = Math.Max(best, problem.Values[option] + BestFrom(problem, task + 1, roomLeft));
            }
        }

        return best;
    }

    private sealed record Option(long Weight, double Value);
}
