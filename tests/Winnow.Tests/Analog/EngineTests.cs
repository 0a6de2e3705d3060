using System.Globalization;
using Winnow.Analog;
using Winnow.Analog.Netlists;
using Winnow.Analog.Simulation;

namespace Winnow.Tests.Analog;

public sealed class EngineTests
{
    public static TheoryData<string, string> Circuits { get; } =
        new()
        {
            { "examples/biquad.cir", "lpp" },
            { "tests/fixtures/circuits/ladder.cir", "out" },
            { "tests/fixtures/circuits/transformer.cir", "out" },
            { "tests/fixtures/circuits/controlled.cir", "out" },
            { "tests/fixtures/circuits/sallen-key.cir", "out" },
            { "tests/fixtures/circuits/kicad.cir", "out" },
        };

    [Theory]
    [MemberData(nameof(Circuits))]
    public void TheEnginesAgreeOnEveryFaultAndSample(string file, string node)
    {
        Needs.Program("ngspice");

        (Response builtin, Response ngspice) = (Simulate(file, node, "builtin"), Simulate(file, node, "ngspice"));

        Assert.All(ngspice.Magnitudes.Cast<double>().Zip(builtin.Magnitudes.Cast<double>()), pair =>
            Assert.Equal(pair.First, pair.Second, (1e-6 * pair.First) + 1e-12)
        );
        Assert.All(ngspice.MostOff.Cast<double>().Zip(builtin.MostOff.Cast<double>()), pair =>
            Assert.Equal(pair.First, pair.Second, 1e-6)
        );
    }

    /// <summary>Here ngspice reads the file itself, so a mistake of the parser cannot reach both sides.</summary>
    [Theory]
    [MemberData(nameof(Circuits))]
    public void ANetlistMeansWhatItMeansToNgspice(string file, string node)
    {
        Needs.Program("ngspice");
        using var box = new Sandbox();
        box.CopyFrom(Path.GetDirectoryName(file)!);
        string deck = File.ReadAllText(box[Path.GetFileName(file)]).TrimEnd()[..^".end".Length];
        box.Program(
                "ngspice",
                "-b",
                box.Write(
                    "own.cir",
                    $"{deck}.control\nset numdgt=15\nrun\nwrdata out.txt vm({node})\nquit\n.endc\n.end\n"
                )
            )
            .Expect(0);
        double[][] rows =
        [
            .. box.Lines("out.txt")
                .Select(line =>
                    Array.ConvertAll(line.Split(' ', StringSplitOptions.RemoveEmptyEntries), word =>
                        double.Parse(word, CultureInfo.InvariantCulture)
                    )
                ),
        ];

        (Circuit circuit, IEngine engine) = CircuitTest.Load(
            new CircuitOptions(box[Path.GetFileName(file)], [$"v({node})"], 1),
            Assert.Fail
        );
        Response response = engine.Simulate(
            Array.ConvertAll(rows, row => row[0]),
            [],
            [
                [.. circuit.Elements.Select(_ => 1.0)],
            ]
        );

        Assert.True(rows.Length > 30);
        Assert.All(rows.Zip(response.Magnitudes.Cast<double>()), pair =>
            Assert.Equal(pair.First[1], pair.Second, 1e-6 * pair.First[1])
        );
    }

    private static Response Simulate(string file, string node, string engineName)
    {
        var options = new CircuitOptions(Path.Join(Sandbox.Repository, file), [$"v({node})"], 1)
        {
            Engine = engineName,
            PointsPerDecade = 10,
            Tolerances = [("*", 0.02)],
        };
        (Circuit circuit, IEngine engine) = CircuitTest.Load(options, Assert.Fail);
        double[] tolerances = CircuitTest.Tolerances(circuit, options);

        // The engines number the parts differently, so a sample goes by a part's name.
        double[] sample =
        [
            .. circuit.Elements.Zip(tolerances, (part, share) =>
                1 + (share * ((part.Name.Sum(letter => letter) % 3) - 1))
            ),
        ];
        return engine.Simulate(
            CircuitTest.Grid(circuit, options),
            Fault.Of(circuit, [], [0.3], file),
            [Array.ConvertAll(sample, _ => 1.0), sample]
        );
    }
}
