using CsCheck;
using Google.OrTools.Graph;
using Winnow.Analog.Tones;

namespace Winnow.Tests.Analog;

public sealed class ToneTests
{
    /// <summary>The edges of <see cref="SmallRegion"/> are whole numbers from 0 to this.</summary>
    private const int SmallHertz = 10;

    private static readonly string[] MeasureNames = ["m0", "m1", "m2"];

    private static readonly Gen<Region> SmallRegion = Gen.Select(
        Gen.Int[0, 7],
        Gen.Int[0, 2],
        Gen.Int[0, 7],
        Gen.Int[1, 3],
        (fault, measure, low, width) => new Region(fault, measure, low, low + width)
    );

    private static readonly Gen<Region[]> OneRegionPerFault = Gen.Select(
            Gen.Int[0, 300],
            Gen.Int[1, 40],
            (low, width) => new Region(Fault: 0, Measure: 0, low, low + width)
        )
        .Array[1, 200]
        .Select(NumberFaults);

    /// <summary>Two faults that the first measure detects both of, and the other measures one each.</summary>
    private static readonly Region[] TwoFaults =
    [
        new(Fault: 0, Measure: 0, 10, 10_000),
        new(Fault: 1, Measure: 0, 100, 20_000),
        new(Fault: 0, Measure: 1, 10, 10_000),
        new(Fault: 1, Measure: 2, 100, 20_000),
    ];

    [Theory]
    [InlineData("interval")]
    [InlineData("network")]
    public void EachMethodAgreesWithMinCostFlow(string method)
    {
        OneRegionPerFault.Holds(regions =>
        {
            TonePlan plan = Solve(regions, new ToneOptions { Method = method });

            Assert.Equal(FewestTonesByMinCostFlow(regions), plan.Tones.Count);
            AssertDetectsAcrossBands(regions, plan);
        });
    }

    [Fact]
    public void SeveralRegionsAndMeasuresNeedAsFewTonesAsTheBestOfAllSubsets()
    {
        Gen<Region[]> cases = SmallRegion.Array[1, 16];
        cases.Holds(regions =>
        {
            TonePlan plan = Solve(regions, new ToneOptions());

            Assert.Equal(FewestTonesOfAllSubsets(regions), plan.Tones.Count);
            Assert.True(plan.Optimal);
            AssertDetectsAcrossBands(regions, plan);
        });
    }

    [Fact]
    public void TonesChosenPerMeasureDetectEveryFault()
    {
        Gen<Region[]> cases = SmallRegion.Array[1, 16];
        cases.Holds(regions =>
        {
            TonePlan plan = Solve(regions, new ToneOptions { PerMeasure = true });

            AssertDetectsAcrossBands(regions, plan);
        });
    }

    [Fact]
    public void DiagnosisTellsApartAllFaultsThatDifferAnywhere()
    {
        Gen<Region[]> cases = SmallRegion.Array[2, 12];
        cases.Holds(regions =>
        {
            TonePlan plan = Solve(regions, new ToneOptions { Diagnose = true });

            string[] alikeEverywhere = GroupsAlike(regions, EveryMeasurement());
            IEnumerable<string> reported = plan.AmbiguityGroups!.Select(group => string.Join(',', group.Order()));
            Assert.Equal(alikeEverywhere, GroupsAlike(regions, MeasurementsOf(plan)));
            Assert.Equal(alikeEverywhere, reported.Order());
        });
    }

    [Fact]
    public void AToneSitsInTheLogarithmicMiddleOfItsBand()
    {
        Tone tone = Assert.Single(Solve(TwoFaults, new ToneOptions()).Tones);

        Assert.Equal(100, tone.Low);
        Assert.Equal(1000, tone.Frequency);
        Assert.Equal(10_000, tone.High);
    }

    [Fact]
    public void AToneTakesTheCheapestMeasures()
    {
        var dearFirstMeasure = new ToneOptions { Costs = new Dictionary<string, double> { ["m0"] = 3 } };

        Tone plain = Assert.Single(Solve(TwoFaults, new ToneOptions()).Tones);
        Tone priced = Assert.Single(Solve(TwoFaults, dearFirstMeasure).Tones);

        Assert.Equal([0], plain.Measures);
        Assert.Equal([1, 2], priced.Measures);
    }

    private static Region[] NumberFaults(Region[] regions) =>
        [.. regions.Select((region, fault) => region with { Fault = fault })];

    private static TonePlan Solve(Region[] regions, ToneOptions options)
    {
        int faults = regions.Max(region => region.Fault) + 1;
        string[] faultNames = [.. Enumerable.Range(0, faults).Select(fault => $"f{fault}")];
        return ToneSolver.Solve(new Regions(faultNames, MeasureNames, regions), options);
    }

    private static long FewestTonesByMinCostFlow(Region[] regions)
    {
        Network network = Network.Of(regions);
        using var flow = new MinCostFlow();
        for (int node = 1; node < network.Nodes.Length; node++)
        {
            flow.AddArcWithCapacityAndUnitCost(node - 1, node, 1, 0);
        }

        foreach ((int tail, int head) in network.Tails.Zip(network.Heads))
        {
            flow.AddArcWithCapacityAndUnitCost(tail, head, 1, -1);
        }

        flow.SetNodeSupply(0, 1);
        flow.SetNodeSupply(network.Nodes.Length - 1, -1);
        Assert.Equal(MinCostFlowBase.Status.OPTIMAL, flow.Solve());
        return -flow.OptimalCost();
    }

    /// <summary>A set of whole frequencies is a number with a bit for each.</summary>
    private static int FewestTonesOfAllSubsets(Region[] regions)
    {
        int[] detecting = [.. regions.GroupBy(region => region.Fault).Select(FrequenciesThatDetect)];
        bool DetectsAll(int tones) => detecting.All(frequencies => (frequencies & tones) != 0);

        return Enumerable.Range(0, 1 << SmallHertz).Where(DetectsAll).Min(int.PopCount);
    }

    private static int FrequenciesThatDetect(IEnumerable<Region> fault)
    {
        int frequencies = 0;
        for (int hertz = 0; hertz < SmallHertz; hertz++)
        {
            if (fault.Any(region => region.Holds(hertz)))
            {
                frequencies |= 1 << hertz;
            }
        }

        return frequencies;
    }

    private static Measurement[] EveryMeasurement()
    {
        IEnumerable<int> measures = Enumerable.Range(0, MeasureNames.Length);
        IEnumerable<int> frequencies = Enumerable.Range(0, SmallHertz);
        return [.. frequencies.SelectMany(hertz => measures.Select(measure => new Measurement(hertz, measure)))];
    }

    private static Measurement[] MeasurementsOf(TonePlan plan) =>
        [.. plan.Tones.SelectMany(tone => tone.Measures.Select(measure => new Measurement(tone.Frequency, measure)))];

    /// <summary>The groups of faults that fail the same ones of some measurements, each written as "1,4".</summary>
    private static string[] GroupsAlike(Region[] regions, Measurement[] measurements)
    {
        ILookup<int, Region> regionsOf = regions.ToLookup(region => region.Fault);
        bool Fails(int fault, Measurement taken) =>
            regionsOf[fault].Any(region => region.Measure == taken.Measure && region.Holds(taken.Frequency));
        string Signature(int fault) => string.Concat(measurements.Select(taken => Fails(fault, taken)));

        IEnumerable<int> faults = regionsOf.Select(fault => fault.Key).Order();
        IEnumerable<IEnumerable<int>> groups = faults.GroupBy(Signature).Where(group => group.Count() > 1);
        return [.. groups.Select(group => string.Join(',', group)).Order()];
    }

    /// <summary>Every fault is detected with all tones at their middles, and at either end of their bands.</summary>
    private static void AssertDetectsAcrossBands(Region[] regions, TonePlan plan)
    {
        AssertDetects(regions, plan, tone => tone.Low);
        AssertDetects(regions, plan, tone => tone.Frequency);
        AssertDetects(regions, plan, tone => Math.BitDecrement(tone.High));
    }

    private static void AssertDetects(Region[] regions, TonePlan plan, Func<Tone, double> frequencyOf)
    {
        bool IsMet(Region region) =>
            plan.Tones.Exists(tone => tone.Measures.Contains(region.Measure) && region.Holds(frequencyOf(tone)));

        foreach (IGrouping<int, Region> fault in regions.GroupBy(region => region.Fault))
        {
            Assert.Contains(fault, IsMet);
        }
    }
}
