using CsCheck;
using Winnow.Covering;

namespace Winnow.Tests.Covering;

public class CoverSolverTests
{
    private const int Items = 10;

    /// <summary>A small problem's sets are drawn as masks, with a bit for each item.</summary>
    private const int AllItems = (1 << Items) - 1;

    /// <summary>The points of a Steiner triple system: the numbers with three ternary digits.</summary>
    private const int Points = 27;

    [Fact]
    public void The_cover_is_as_cheap_as_the_best_of_all_subsets() =>
        SmallProblems()
            .Holds(problem =>
            {
                IEnumerable<int[]> subsets = Enumerable.Range(0, 1 << problem.Sets.Length).Select(BitsOf);
                long cheapest = subsets.Where(sets => Covers(problem, sets)).Min(problem.CostOf);

                Cover cover = CoverSolver.Solve(problem, timeLimit: null, seed: 1);

                Assert.True(Covers(problem, cover.Sets));
                Assert.Equal(cheapest, problem.CostOf(cover.Sets));
                Assert.Equal(cheapest, cover.Cost);
                Assert.Equal(cheapest, cover.LowerBound);
            });

    [Fact]
    public void With_no_time_there_is_still_a_cover_and_a_true_bound()
    {
        // It takes 18 of the points to meet every line.
        const int Optimum = 18;
        List<int[]> lines = SteinerLines();
        int[] LinesThrough(int point) =>
            [.. Enumerable.Range(0, lines.Count).Where(line => lines[line].Contains(point))];
        var problem = new CoverProblem(
            Costs: [.. Enumerable.Repeat(1L, Points)],
            Sets: [.. Enumerable.Range(0, Points).Select(LinesThrough)],
            ItemCount: lines.Count
        );

        Cover cover = CoverSolver.Solve(problem, TimeSpan.Zero, seed: 1);

        Assert.All(lines, line => Assert.NotEmpty(line.Intersect(cover.Sets)));
        Assert.InRange(Optimum, cover.LowerBound, cover.Cost);
    }

    /// <summary>Up to twelve cheap sets with about a quarter of the items each, and a dear one with all.</summary>
    private static Gen<CoverProblem> SmallProblems()
    {
        Gen<int> mask = Gen.Int[0, AllItems];
        Gen<Set> cheapSet = Gen.Select(mask, mask, Gen.Long[0, 9], (a, b, cost) => new Set(a & b, cost));
        var fullSet = new Set(AllItems, Cost: 40);
        return cheapSet.Array[1, 12].Select(sets => ProblemOf([.. sets, fullSet]));
    }

    private static CoverProblem ProblemOf(Set[] sets) =>
        new([.. sets.Select(set => set.Cost)], [.. sets.Select(set => BitsOf(set.Mask))], Items);

    private static bool Covers(CoverProblem problem, int[] sets) =>
        sets.SelectMany(set => problem.Sets[set]).Distinct().Count() == problem.ItemCount;

    private static int[] BitsOf(int mask) => [.. Enumerable.Range(0, 31).Where(bit => (mask & (1 << bit)) != 0)];

    /// <summary>Each line once, with its three points ascending.</summary>
    private static List<int[]> SteinerLines()
    {
        var lines = new List<int[]>();
        for (int first = 0; first < Points; first++)
        {
            for (int second = first + 1; second < Points; second++)
            {
                int third = ThirdPoint(first, second);
                if (third > second)
                {
                    lines.Add([first, second, third]);
                }
            }
        }

        return lines;
    }

    /// <summary>In each ternary place, the digits of a line's points add up to a multiple of 3.</summary>
    private static int ThirdPoint(int first, int second)
    {
        int third = 0;
        for (int place = 1; place < Points; place *= 3)
        {
            int digitSum = (first / place % 3) + (second / place % 3);
            int digit = (6 - digitSum) % 3;
            third += digit * place;
        }

        return third;
    }

    private sealed record Set(int Mask, long Cost);
}
