using CsCheck;
using Google.OrTools.Graph;
using Winnow.Analog.Tones;
using Winnow.Text;

namespace Winnow.Tests.Analog;

public sealed class ToneTests
{
    private static readonly Gen<Region> AnyRegion = Gen.Select(
            Gen.Int[0, 7],
            Gen.Int[0, 2],
            Gen.Int[0, 7],
            Gen.Int[1, 3]
        )
        .Select((fault, measure, low, width) => new Region(fault, measure, low, low + width));

    [Fact]
    public void IntervalsNetworkSimplexAndMinCostFlowAgree() =>
        Gen.Select(Gen.Int[0, 300], Gen.Int[1, 40])
            .Array[1, 200]
            .Holds(spans =>
            {
                Region[] regions =
                [
                    .. spans.Select((span, fault) => new Region(fault, 0, span.Item1, span.Item1 + span.Item2)),
                ];
                (double[] nodes, int[] tails, int[] heads) = Stabbing.Network(regions);
                using var flow = new MinCostFlow();
                Enumerable
                    .Range(1, nodes.Length - 1)
                    .ToList()
                    .ForEach(node => flow.AddArcWithCapacityAndUnitCost(node - 1, node, 1, 0));
                tails
                    .Zip(heads)
                    .ToList()
                    .ForEach(arc => flow.AddArcWithCapacityAndUnitCost(arc.First, arc.Second, 1, -1));
                flow.SetNodeSupply(0, 1);
                flow.SetNodeSupply(nodes.Length - 1, -1);
                Assert.Equal(MinCostFlowBase.Status.OPTIMAL, flow.Solve());

                foreach (string method in new[] { "interval", "network" })
                {
                    TonePlan plan = ToneSolver.Solve(Named(regions), new ToneOptions { Method = method });
                    Assert.Equal(-flow.OptimalCost(), plan.Tones.Count);
                    AssertDetectsAcrossBands(regions, plan);
                }
            });

    [Fact]
    public void SeveralRegionsAndMeasuresNeedAsFewTonesAsTheBestOfAllSubsets() =>
        AnyRegion
            .Array[1, 16]
            .Holds(regions =>
            {
                int fewest = Enumerable
                    .Range(0, 1 << 10)
                    .Where(tones =>
                        regions
                            .GroupBy(region => region.Fault)
                            .All(fault =>
                                fault.Any(region =>
                                    Enumerable.Range(0, 10).Any(at => ((tones >> at) & 1) == 1 && region.Holds(at))
                                )
                            )
                    )
                    .Min(int.PopCount);

                TonePlan plan = ToneSolver.Solve(Named(regions), new ToneOptions());

                Assert.Equal((fewest, true), (plan.Tones.Count, plan.Optimal));
                AssertDetectsAcrossBands(regions, plan);
                AssertDetectsAcrossBands(
                    regions,
                    ToneSolver.Solve(Named(regions), new ToneOptions { PerMeasure = true })
                );
            });

    [Fact]
    public void DiagnosisTellsApartAllFaultsThatDifferAnywhere() =>
        AnyRegion
            .Array[2, 12]
            .Holds(regions =>
            {
                int[] faults = [.. regions.Select(region => region.Fault).Distinct().Order()];
                string[] Groups(IEnumerable<(double Hertz, int Measure)> taken) =>
                    [
                        .. faults
                            .GroupBy(fault =>
                                string.Concat(
                                    taken.Select(at =>
                                        regions.Any(region =>
                                            region.Fault == fault
                                            && region.Measure == at.Measure
                                            && region.Holds(at.Hertz)
                                        )
                                    )
                                )
                            )
                            .Where(group => group.Count() > 1)
                            .Select(group => string.Join(',', group))
                            .Order(),
                    ];

                TonePlan plan = ToneSolver.Solve(Named(regions), new ToneOptions { Diagnose = true });

                string[] alike = Groups(Enumerable.Range(0, 30).Select(at => ((double)(at / 3), at % 3)));
                Assert.Equal(
                    alike,
                    Groups(plan.Tones.SelectMany(tone => tone.Measures, (tone, measure) => (tone.Frequency, measure)))
                );
                Assert.Equal(
                    alike,
                    plan.Confused!.Where(group => faults.Contains(group[0]))
                        .Select(group => string.Join(',', group.Order()))
                        .Order()
                );
            });

    [Fact]
    public void AToneSitsInTheLogarithmicMiddleAndTakesTheCheapestMeasures()
    {
        Regions regions = Named([
            new(0, 0, 10, 10_000),
            new(1, 0, 100, 20_000),
            new(0, 1, 10, 10_000),
            new(1, 2, 100, 20_000),
        ]);

        Tone plain = Assert.Single(ToneSolver.Solve(regions, new ToneOptions()).Tones);
        Tone priced = Assert.Single(
            ToneSolver.Solve(regions, new ToneOptions { Costs = new Dictionary<string, double> { ["m0"] = 3 } }).Tones
        );

        Assert.Equal((100, 1000, 10_000), (plain.Low, plain.Frequency, plain.High));
        Assert.Equal([0], plain.Measures);
        Assert.Equal([1, 2], priced.Measures);
    }

    [Fact]
    public void SavedRegionsAreReadBackWithTheirUndetectableFaults()
    {
        using var box = new Sandbox();
        using var text = new StringWriter();
        var saved = new Regions(["=R1:open", "C1:short"], ["v(a,b)"], [new Region(0, 0, 1.234, 1e3 / 3)]);
        saved.Write(text);

        Regions read = Regions.Read(box.Write("r.csv", text.ToString()), Assert.Fail);

        Assert.Equal(saved.All, read.All);
        Assert.Equal(
            [.. saved.Faults, "v(a,b)", "C1:short"],
            read.Faults.Concat(read.Measures).Concat(read.Undetectable())
        );
    }

    [Theory]
    [InlineData("fault,low,high\na,1,2\nb,2kHz,300\n", "reversed")]
    [InlineData("fault;low;high\na;2.000;3.000\nb;1,5;80\n", "'2.000' could mark thousands")]
    public void ABadRegionNamesItsLine(string content, string message)
    {
        using var box = new Sandbox();
        Assert.Matches($"r.csv:3: .*{message}", box.Winnow("tones", box.Write("r.csv", content)).Expect(2).Error);
    }

    [Fact]
    public void DamagedRegionsGiveAnErrorOrAnAnswer() =>
        Laws.SurvivesDamage("fault,measure,low,high\na,T1,1,80\nb,T2,0,1.5kHz\nb,T1,2e3,3e3\nc,,,\n", path =>
            ToneSolver.Solve(Regions.Read(path, _ => { }), new ToneOptions())
        );

    private static Regions Named(Region[] regions) =>
        new(
            [.. Enumerable.Range(0, regions.Max(region => region.Fault) + 1).Select(fault => $"f{fault}")],
            ["m0", "m1", "m2"],
            regions
        );

    /// <summary>Every fault is detected with all tones at their middles, and with all at either end of their bands.</summary>
    private static void AssertDetectsAcrossBands(Region[] regions, TonePlan plan)
    {
        foreach (
            Func<Tone, double> at in new Func<Tone, double>[]
            {
                tone => tone.Low,
                tone => tone.Frequency,
                tone => Math.BitDecrement(tone.High),
            }
        )
        {
            Assert.All(regions.GroupBy(region => region.Fault), fault =>
                Assert.Contains(fault, region =>
                    plan.Tones.Exists(tone => tone.Measures.Contains(region.Measure) && region.Holds(at(tone)))
                )
            );
        }
    }
}
