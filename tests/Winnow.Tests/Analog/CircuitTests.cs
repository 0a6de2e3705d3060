using System.Text;
using Winnow.Analog;
using Winnow.Analog.Netlists;
using Winnow.Analog.Simulation;
using Winnow.Analog.Tones;
using Winnow.Text;

namespace Winnow.Tests.Analog;

public sealed class CircuitTests : IDisposable
{
    private const string LowPass = """
        low-pass
        V1 in 0 AC 1
        R1 in out 1k
        C1 out 0 1u
        .ac dec 10 1 100k

        """;

    /// <summary>The low-pass's R times its C, in seconds.</summary>
    private const double TimeConstant = 1e-3;

    /// <summary>The same low-pass, with 400 of its 1000 ohms in the source.</summary>
    private const string LtspiceLowPass = """
        * C:\lab\rc.asc
        V1 N001 0 SINE(0 1 1k) AC 1 Rser=400
        R1 N001 out 600 tol=1 pwr=0.1
        C1 out 0 1µ V=16
        .lib C:\LTspice\lib\cmp\standard.dio
        .ac dec 10 1 100k
        .backanno
        .end

        """;

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void ARegionEndsWhereTheFormulaSays()
    {
        CircuitOptions options = Options(LowPass) with { Faults = ["C1:open"], Thresholds = Nominal.Thresholds("0.5") };

        Region region = Assert.Single(Design(options).Regions.All);

        // With the capacitor open the gain is 10 / 10.001; without the fault it is 1 / sqrt(1 + (wRC)^2).
        double gainAtEdge = (10 / 10.001) - 0.5;
        double edge = Math.Sqrt(Math.Pow(gainAtEdge, -2) - 1) / (2 * Math.PI * TimeConstant);
        Assert.Equal(edge, region.Low, edge * 1e-5);
        Assert.Equal(100_000, region.High);
    }

    [Fact]
    public void APartThatIsSwitchedOffIsListedAsWithoutFaults()
    {
        const string SwitchedOff = """
            C2 out 0 1u m=0
            X1 out spare m=0
            X2 out load
            .subckt spare p
            C1 p 0 1u
            .ends
            .subckt load p
            C1 p 0 1n
            C2 p 0 1u m=0
            .ends
            """;

        UnfaultedPart[] parts = Design(Options(LowPass + SwitchedOff)).Unfaulted;

        Assert.Equal(["V1", "C2", "X1", "X2.C2"], parts.Select(part => part.Name));
        Assert.All(parts[1..], part => Assert.Equal("switched off by m=0", part.Reason));
    }

    [Fact]
    public void NoToneRejectsAGoodCircuitAtAnyCornerOfItsTolerances()
    {
        CircuitOptions options = LowPassWithTolerances();

        List<Tone> tones = Design(options).Plan.Tones;

        Assert.NotEmpty(tones);
        foreach (Tone tone in tones)
        {
            double nominal = LowPassGain(tone.Frequency, TimeConstant);
            Assert.Equal(nominal, LowPassGain(tone.Frequency, TimeConstant * 0.9 * 0.9), 0.05);
            Assert.Equal(nominal, LowPassGain(tone.Frequency, TimeConstant * 1.1 * 1.1), 0.05);
        }
    }

    [Fact]
    public void TolerancesNarrowTheRegions()
    {
        CircuitOptions options = LowPassWithTolerances();

        double withTolerances = TotalWidth(Design(options));
        double without = TotalWidth(Design(options with { Tolerances = [] }));

        Assert.True(withTolerances < without);
    }

    [Fact]
    public void ATransistorGoesToNgspiceWhichNeverRunsTheControlBlock()
    {
        Needs.Program("ngspice");
        string amplifier = File.ReadAllText(Path.Join(Sandbox.Repository, "tests/fixtures/circuits/transistor.cir"));
        string controlBlock = $".control\necho ran > '{_box["ran"]}'\n.endc\n";
        string netlist = amplifier.Replace(".end", $"{controlBlock}.end", StringComparison.Ordinal);

        CircuitTest design = Design(Options(netlist));

        Assert.Equal("ngspice", design.Engine);
        Assert.Equal(12, design.Regions.Faults.Count);
        Assert.DoesNotContain("C2:open", design.Regions.Undetectable());
        Assert.False(File.Exists(_box["ran"]));
    }

    [Fact]
    public void AnLtspiceExportHasFaultsOnlyInItsOwnParts()
    {
        CircuitTest design = Design(LtspiceExport());

        Assert.Equal(["R1:open", "R1:short", "C1:open", "C1:short"], design.Regions.Faults);
    }

    [Fact]
    public void AnLtspiceSeriesResistanceActsAsAResistor()
    {
        const int MidBand = 250;

        double expected = Design(Options(LowPass)).Sweep.Readings[Response.FaultFree, 0, MidBand];
        double actual = Design(LtspiceExport()).Sweep.Readings[Response.FaultFree, 0, MidBand];

        Assert.Equal(expected, actual, 1e-9);
    }

    [Theory]
    [InlineData("R9 x y 1k", "c.cir:6: .*float")]
    [InlineData("V2 in 0 AC 2", "c.cir:[26]: .*singular")]
    [InlineData("X1 in out nothing", "c.cir:6: .*unknown subcircuit 'nothing'")]
    [InlineData("N1 in out 5", "c.cir:6: unknown part 'N1'")]
    [InlineData("F1 out 0 Vx 2", "c.cir:6: .*unknown part 'Vx'")]
    [InlineData("E1 a 0 typo 0 2", "c.cir:6: .*'typo'")]
    [InlineData("R9 in out {r}", "c.cir:6: .*'r'")]
    [InlineData(".include c.cir", "c.cir:6: .*includes itself")]
    [InlineData(".subckt s a\nX1 a s\n.ends\nX2 in s", "c.cir:7: .*contains itself")]
    [InlineData("D1 out 0 diode\n.model diode d", "c.cir:6: .*cannot simulate 'D1'")]
    public void ABadNetlistNamesTheLine(string line, string message)
    {
        CircuitOptions options = Options($"{LowPass}{line}\n") with { Engine = "builtin" };

        InputException error = Assert.Throws<InputException>(() => Design(options));

        Assert.Matches(message, error.Message);
    }

    [Theory]
    [InlineData("v(ouy)", "unknown node 'ouy'.*out")]
    [InlineData("v(in)*v(out)", "not linear")]
    public void ABadMeasureIsRefused(string measure, string message)
    {
        CircuitOptions options = Options(LowPass) with { Measures = [measure] };

        InputException error = Assert.Throws<InputException>(() => Design(options));

        Assert.Matches($"(?s){message}", error.Message);
    }

    [Fact]
    public void ADamagedNetlistGivesAnErrorOrAnAnswer()
    {
        const string Netlist = """
            t
            .param r=1k
            .subckt s a b params: k=2
            E1 b 0 a 0 {k*2}
            .ends
            V1 in 0 AC 1 0
            R1 in a {r}
            L1 a 0 1m
            L2 c 0 1m
            K1 L1 L2 0.5
            X1 c out s k=3
            C1 out 0 1u
            .ac dec 10 1 1k

            """;

        Laws.SurvivesDamage(Netlist, SimulateCoarsely);
    }

    private static void SimulateCoarsely(string path)
    {
        var options = new CircuitOptions(path, ["v(out)"], Nominal.Thresholds("0.1"))
        {
            Engine = "builtin",
            PointsPerDecade = 1,
        };
        (Circuit circuit, _, double[] grid, IEngine engine) = CircuitLoader.Load(options, _ => { });
        Fault[] faults = Faults.Select(circuit, options);
        double[] nominal = [.. circuit.Elements.Select(_ => 1.0)];
        engine.Simulate(new Request(grid, faults, [nominal]));
    }

    private static CircuitTest Design(CircuitOptions options) =>
        TestDesigner.Design(options, new ToneOptions(), Assert.Fail);

    private static double LowPassGain(double hertz, double timeConstant) =>
        1 / Math.Sqrt(1 + Math.Pow(2 * Math.PI * hertz * timeConstant, 2));

    private static double TotalWidth(CircuitTest design) => design.Regions.All.Sum(region => region.Width);

    private CircuitOptions Options(string netlist) =>
        new(_box.Write("c.cir", netlist), ["v(out)"], Nominal.Thresholds("0.1"));

    private CircuitOptions LowPassWithTolerances() =>
        Options(LowPass) with
        {
            Tolerances = [new Tolerance("*", 0.1)],
            Deviations = [0.7],
            Samples = 3,
            Thresholds = Nominal.Thresholds("0.05"),
        };

    /// <summary>LTspice writes UTF-16 without a byte order mark, and Windows line ends.</summary>
    private CircuitOptions LtspiceExport()
    {
        var encoding = new UnicodeEncoding(bigEndian: false, byteOrderMark: false);
        File.WriteAllText(_box["rc.net"], LtspiceLowPass.ReplaceLineEndings("\r\n"), encoding);
        return new CircuitOptions(_box["rc.net"], ["V(OUT)"], Nominal.Thresholds("0.1"));
    }
}
