using System.Text.Json;
using System.Xml.Linq;
using Winnow.Analog;
using Winnow.Analog.Netlists;
using Winnow.Analog.Simulation;
using Winnow.Analog.Tones;
using Winnow.Text;

namespace Winnow.Tests.Analog;

public sealed class CircuitTests : IDisposable
{
    private const string LowPass = "low-pass\nV1 in 0 AC 1\nR1 in out 1k\nC1 out 0 1u\n.ac dec 10 1 100k\n";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void ARegionEndsWhereTheFormulaSays()
    {
        Region region = Assert.Single(
            Design(Options(LowPass) with { Faults = ["C1:open"], Threshold = 0.5 }).Regions.All
        );

        // With the capacitor open the gain is 10 / 10.001; without the fault it is 1 / sqrt(1 + (wRC)^2).
        double edge = Math.Sqrt(Math.Pow((10 / 10.001) - 0.5, -2) - 1) / (2 * Math.PI * 1e-3);
        Assert.Equal(edge, region.Low, edge * 1e-5);
        Assert.Equal(100_000, region.High);
    }

    [Fact]
    public void NoToneRejectsAGoodCircuitAtAnyCornerOfItsTolerances()
    {
        CircuitOptions options = Options(LowPass) with
        {
            Tolerances = [("*", 0.1)],
            Deviations = [0.7],
            Samples = 3,
            Threshold = 0.05,
        };

        CircuitTest design = Design(options);

        static double Gain(double hertz, double factor) =>
            1 / Math.Sqrt(1 + Math.Pow(2 * Math.PI * hertz * 1e-3 * factor, 2));
        Assert.NotEmpty(design.Plan.Tones);
        Assert.All(design.Plan.Tones, tone =>
            Assert.All([0.81, 1.21], factor =>
                Assert.Equal(Gain(tone.Frequency, 1), Gain(tone.Frequency, factor), 0.05)
            )
        );
        Assert.True(
            design.Regions.All.Sum(region => region.Width)
                < Design(options with { Tolerances = [] }).Regions.All.Sum(region => region.Width)
        );
    }

    [Fact]
    public void TheExampleNeedsOneToneAndItsSavedRegionsGiveTheSame()
    {
        JsonElement answer = _box.Winnow(
                "tones",
                Path.Join(Sandbox.Repository, "examples/biquad.cir"),
                "--json",
                "--regions",
                "r.csv",
                "--svg",
                "r.svg",
                "--threshold",
                "20mV",
                "--measure",
                "(v(ap)+v(an))/2",
                "(v(bp)+v(bn))/2"
            )
            .Expect(0)
            .Json;

        Assert.Equal(
            (24, 1, 1),
            (
                answer.GetProperty("faults").GetInt32(),
                answer.GetProperty("coverage").GetDouble(),
                answer.GetProperty("tones").GetArrayLength()
            )
        );
        Assert.Equal(
            answer.GetProperty("tones").GetRawText(),
            _box.Winnow("tones", "r.csv", "--json").Expect(0).Json.GetProperty("tones").GetRawText()
        );
        Assert.Contains("C4:short", XDocument.Load(_box["r.svg"]).Root!.Value, StringComparison.Ordinal);
    }

    [Fact]
    public void ATransistorGoesToNgspiceWhichNeverRunsTheControlBlock()
    {
        Needs.Program("ngspice");
        string netlist = File.ReadAllText(Path.Join(Sandbox.Repository, "tests/fixtures/circuits/transistor.cir"))
            .Replace(".end", $".control\necho ran > '{_box["ran"]}'\n.endc\n.end", StringComparison.Ordinal);

        CircuitTest design = Design(Options(netlist));

        Assert.Equal(("ngspice", 12), (design.Engine, design.Regions.Faults.Count));
        Assert.DoesNotContain("C2:open", design.Regions.Undetectable());
        Assert.False(File.Exists(_box["ran"]));
    }

    [Fact]
    public void AnLtspiceExportLoads()
    {
        string netlist =
            "* C:\\lab\\rc.asc\r\nV1 N001 0 SINE(0 1 1k) AC 1 Rser=400\r\nR1 N001 out 600 tol=1 pwr=0.1\r\nC1 out 0 1µ V=16\r\n.lib C:\\LTspice\\lib\\cmp\\standard.dio\r\n.ac dec 10 1 100k\r\n.backanno\r\n.end\r\n";
        File.WriteAllText(
            _box["rc.net"],
            netlist,
            new System.Text.UnicodeEncoding(bigEndian: false, byteOrderMark: false)
        );

        CircuitTest design = Design(new CircuitOptions(_box["rc.net"], ["V(OUT)"], 0.1));

        Assert.Equal(["R1:open", "R1:short", "C1:open", "C1:short"], design.Regions.Faults);
        Assert.Equal(Design(Options(LowPass)).Sweep.Magnitudes[0, 0, 250], design.Sweep.Magnitudes[0, 0, 250], 1e-9);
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
    [InlineData("D1 out 0 diode", "c.cir:6: .*cannot simulate 'D1'")]
    public void ABadNetlistNamesTheLine(string line, string message) =>
        Assert.Matches(
            message,
            Assert
                .Throws<InputException>(() => Design(Options($"{LowPass}{line}\n") with { Engine = "builtin" }))
                .Message
        );

    [Theory]
    [InlineData("v(ouy)", "unknown node 'ouy'.*out")]
    [InlineData("v(in)*v(out)", "not linear")]
    public void ABadMeasureIsRefused(string measure, string message) =>
        Assert.Matches(
            $"(?s){message}",
            Assert.Throws<InputException>(() => Design(Options(LowPass) with { Measures = [measure] })).Message
        );

    [Fact]
    public void ADamagedNetlistGivesAnErrorOrAnAnswer() =>
        Laws.SurvivesDamage(
            "t\n.param r=1k\n.subckt s a b params: k=2\nE1 b 0 a 0 {k*2}\n.ends\nV1 in 0 AC 1 0\nR1 in a {r}\nL1 a 0 1m\nL2 c 0 1m\nK1 L1 L2 0.5\nX1 c out s k=3\nC1 out 0 1u\n.ac dec 10 1 1k\n",
            path =>
            {
                var options = new CircuitOptions(path, ["v(out)"], 0.1) { Engine = "builtin", PointsPerDecade = 1 };
                (Circuit circuit, IEngine engine) = CircuitTest.Load(options, _ => { });
                engine.Simulate(
                    CircuitTest.Grid(circuit, options),
                    Fault.Of(circuit, [], [], path),
                    [
                        [.. circuit.Elements.Select(_ => 1.0)],
                    ]
                );
            }
        );

    private static CircuitTest Design(CircuitOptions options) =>
        CircuitTest.Design(options, new ToneOptions(), Assert.Fail);

    private CircuitOptions Options(string netlist) => new(_box.Write("c.cir", netlist), ["v(out)"], 0.1);
}
