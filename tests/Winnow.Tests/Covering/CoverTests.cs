using CsCheck;
using Winnow.Covering;
using Winnow.Text;

namespace Winnow.Tests.Covering;

public sealed class CoverTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void TheCoverIsAsCheapAsTheBestOfAllSubsets() =>
        Gen.Select(Gen.Int[0, 1023], Gen.Int[0, 1023], Gen.Long[0, 9])
            .Array[1, 12]
            .Holds(sets =>
            {
                int[] masks = [.. sets.Select(set => set.Item1 & set.Item2), 1023];
                var problem = new CoverProblem(
                    [.. sets.Select(set => set.Item3), 40],
                    [.. masks.Select(mask => Members(mask).ToArray())],
                    10
                );
                bool Covers(IEnumerable<int> chosen) => chosen.Aggregate(0, (all, set) => all | masks[set]) == 1023;
                long best = Enumerable.Range(0, 1 << masks.Length).Select(Members).Where(Covers).Min(problem.CostOf);

                Cover cover = CoverSolver.Solve(problem, null, 1);

                Assert.True(Covers(cover.Sets));
                Assert.Equal((best, best, best), (problem.CostOf(cover.Sets), cover.Cost, cover.LowerBound));
            });

    [Fact]
    public void WithNoTimeThereIsStillACoverAndATrueBound()
    {
        // The lines of the 27-point Steiner triple system, whose smallest cover has 18 points.
        static int Third(int a, int b) =>
            new[] { 1, 3, 9 }.Sum(digit => (6 - (a / digit % 3) - (b / digit % 3)) % 3 * digit);
        int[][] lines =
        [
            .. Enumerable
                .Range(0, 27 * 27)
                .Select(pair => new[] { pair / 27, pair % 27, Third(pair / 27, pair % 27) })
                .Where(line => line[0] < line[1] && line[1] < line[2]),
        ];
        var problem = new CoverProblem(
            [.. Enumerable.Repeat(1L, 27)],
            [
                .. Enumerable
                    .Range(0, 27)
                    .Select(point =>
                        Enumerable.Range(0, lines.Length).Where(line => lines[line].Contains(point)).ToArray()
                    ),
            ],
            lines.Length
        );

        Cover cover = CoverSolver.Solve(problem, TimeSpan.Zero, 1);

        Assert.All(lines, line => Assert.NotEmpty(line.Intersect(cover.Sets)));
        Assert.InRange(18, cover.LowerBound, cover.Cost);
    }

    [Theory]
    [InlineData("c.csv", "test,requirement\n1,a\n2,a\n2,b\n3,c\n", 2)]
    [InlineData("c.csv", "test;cost;a;b;c\n1;1;x;;\n2;1,5;1;1;0\n3;2;no;no;yes\n", 3.5)]
    [InlineData("c.txt", "# lines\n1: f.c:1\n2: f.c:1 f.c:2\n3: f.c:3\n", 2)]
    [InlineData("c.txt", "3 3\n1 2 4\n2 1 2\n1 2\n1 3\n", 6)]
    public void EveryLayoutIsRead(string name, string content, double cost)
    {
        System.Text.Json.JsonElement answer = _box.Winnow("cover", _box.Write(name, content), "--json").Expect(0).Json;

        Assert.Equal(["2", "3"], answer.GetProperty("selected").EnumerateArray().Select(test => test.GetString()));
        Assert.Equal(
            (cost, "optimal"),
            (answer.GetProperty("cost").GetDouble(), answer.GetProperty("status").GetString())
        );
    }

    [Theory]
    [InlineData("test,a,b\nt,1,0\n", ":1: no test that can run covers")]
    [InlineData("test,a\nt,1\nu,maybe\n", ":3: 'maybe' under 'a' is neither")]
    [InlineData("test,item,cost\nt,a,1\nt,b,2\n", ":3: 't' cannot cost 2")]
    [InlineData("1 2\n1 1\n1 3\n", ":3: '3' is out of place")]
    [InlineData("t: a\nno label\n", ":2: the line names no test")]
    public void BadInputNamesTheLine(string content, string message) =>
        Assert.Contains(
            message,
            Assert
                .Throws<InputException>(() => CoverFile.Read(_box.Write("c", content), Assert.Fail).Pose(_ => 1))
                .Message,
            StringComparison.Ordinal
        );

    [Theory]
    [InlineData("test,item,cost\nt,a,1\nu,b,2.5\n")]
    [InlineData("tests/a.py::t: a b\nu: c\n")]
    [InlineData("3 3\n1 2 4\n2 1 2\n1 2\n1 3\n")]
    public void DamageGivesAnErrorOrAnAnswer(string sample) =>
        Laws.SurvivesDamage(sample, path => CoverFile.Read(path, _ => { }).Pose(_ => 1));

    [Fact]
    public void APlanCoversEveryItemWithTheQuickestTestsWhateverTheBudget()
    {
        _box.Remember(
            "1",
            [("wide", "passed", 30), ("left", "passed", 4), ("right", "passed", 5), ("failing", "failed", 3)]
        );
        string[] plan =
        [
            "plan",
            "--json",
            "--budget",
            "5s",
            "--cover",
            _box.Write("c.txt", "wide: a b\nleft: a\nright: b\n"),
            "--tests",
        ];

        Assert.Equal(
            ["left", "right"],
            _box.Winnow([.. plan, _box.Write("all.txt", "wide\nleft\nright\nfailing\n")]).Expect(0).Tests().Order()
        );
        Assert.Contains(
            "no test that can run covers",
            _box.Winnow([.. plan, _box.Write("few.txt", "left\n")]).Expect(2).Out,
            StringComparison.Ordinal
        );
        Assert.Equal(
            "left\nright\n",
            _box.Winnow("cover", "c.txt", "--by-duration").Expect(0).Out.ReplaceLineEndings("\n")
        );
    }

    private static IEnumerable<int> Members(int mask) => Enumerable.Range(0, 13).Where(bit => ((mask >> bit) & 1) == 1);
}
