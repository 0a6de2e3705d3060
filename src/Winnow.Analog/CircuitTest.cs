using Winnow.Analog.Netlists;
using Winnow.Analog.Simulation;
using Winnow.Analog.Tones;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Analog;

/// <param name="Path">The netlist.</param>
/// <param name="Measures">What the tester can measure.</param>
/// <param name="Threshold">Volts by which a magnitude must differ from the nominal one to fail.</param>
internal sealed record CircuitOptions(string Path, string[] Measures, double Threshold)
{
    public string[] Faults { get; init; } = [];

    /// <summary>Shares by which a part's value may be wrong, up or down, as faults.</summary>
    public double[] Deviations { get; init; } = [];

    /// <summary>Patterns of parts, and the share within which their values are good. The last match wins.</summary>
    public (string Pattern, double Share)[] Tolerances { get; init; } = [];

    public int Samples { get; init; } = 100;

    public (double From, double To)? Band { get; init; }

    public int? PointsPerDecade { get; init; }

    /// <summary><c>builtin</c> or <c>ngspice</c>; null for the first that can do it.</summary>
    public string? Engine { get; init; }
}

/// <summary>From a netlist to test tones: the sweep, the regions found in it, and the tones chosen from those.</summary>
internal sealed record CircuitTest(Response Sweep, Regions Regions, TonePlan Plan, string Engine, double Threshold)
{
    private const int MostRounds = 8;
    private const long MostMagnitudes = 30_000_000;

    public static CircuitTest Design(CircuitOptions options, ToneOptions toneOptions, Action<string> warn)
    {
        (Circuit circuit, IEngine engine) = Load(options, warn);
        Fault[] faults = Fault.Of(circuit, options.Faults, options.Deviations, options.Path);
        double[] tolerances = Tolerances(circuit, options);
        List<double[]> samples = Samples(tolerances, options.Samples, toneOptions.Seed);
        double[] grid = Grid(circuit, options);
        if ((long)grid.Length * faults.Length * options.Measures.Length > MostMagnitudes)
        {
            throw new InputException(
                options.Path,
                $"there are over {MostMagnitudes:N0} combinations of fault, measure and frequency",
                "select fewer --faults, or fewer --points"
            );
        }

        var detection = new Detection(engine, faults, options.Measures.Length, options.Threshold);
        for (int round = 1; ; round++)
        {
            Response sweep = engine.Simulate(grid, faults, samples);
            var regions = new Regions(
                [.. faults.Select(fault => fault.Name)],
                options.Measures,
                detection.Regions(sweep, samples)
            )
            {
                Possible = samples.Count > 1 ? detection.Possible(sweep) : null,
            };
            TonePlan plan = ToneSolver.Solve(regions, toneOptions);

            // A tone is checked where it really lies, which may be a notch between sweep points, and at the worst corners of the tolerances.
            double[] tones = [.. plan.Tones.Select(tone => tone.Frequency).Distinct().Order()];
            (int Point, int Measure)[] taken =
            [
                .. plan.Tones.SelectMany(
                    tone => tone.Measures,
                    (tone, measure) => (Array.IndexOf(tones, tone.Frequency), measure)
                ),
            ];
            samples.AddRange(
                taken.Length == 0
                    ? []
                    : Corners(engine, tones, taken, tolerances)
                        .Where(corner => !samples.Exists(known => known.SequenceEqual(corner)))
            );
            Response check = taken.Length == 0 ? sweep : engine.Simulate(tones, faults, samples);
            if (
                taken.All(at => detection.Passes(check, at.Measure, at.Point))
                && regions.All.All(region => taken.Any(at => detection.Sure(check, region.Fault, at.Measure, at.Point)))
            )
            {
                return new CircuitTest(sweep, regions, plan, engine.Name, options.Threshold);
            }

            grid =
                round < MostRounds
                    ? [.. grid.Union(tones).Order()]
                    : throw new RunnerException(
                        "no tones were found that hold up when simulated; raise --points or --samples"
                    );
        }
    }

    public static (Circuit Circuit, IEngine Engine) Load(CircuitOptions options, Action<string> warn)
    {
        Block deck = Deck.Read(options.Path, warn);

        // Vendor models may use expressions that only ngspice knows, so they are looked into only if they are linear.
        static bool Nonlinear(Block block, int depth) =>
            depth < 50
            && block.Cards.Exists(card =>
                "abdjmoqstuwyz".Contains(card.Keyword[0])
                || (
                    card.Keyword[0] == 'x'
                    && block.Find(card.Plain.LastOrDefault("")) is { } inner
                    && depth < 4
                    && Nonlinear(inner, depth + 1)
                )
            );
        Circuit? linear =
            options.Engine == "ngspice" || (options.Engine is null && NgspiceEngine.Installed && Nonlinear(deck, 0))
                ? null
                : new Circuit(deck, keepModels: false);
        if (linear is { Foreign: [var (card, _), ..] } && (options.Engine == "builtin" || !NgspiceEngine.Installed))
        {
            throw card.Place.Error(
                $"the built-in engine cannot simulate {Wording.Quote(card.Words[0])}",
                NgspiceEngine.Installed ? "use --engine ngspice" : "install ngspice, which winnow then uses"
            );
        }

        Circuit circuit = linear is { Foreign: [] } ? linear : new Circuit(deck, keepModels: true);
        if (circuit.Elements.TrueForAll(element => element.Drive == 0))
        {
            throw new InputException(
                options.Path,
                1,
                "no source has an AC amplitude",
                "add AC 1 to the input source; note that the first line is the title"
            );
        }

        Measure[] measures = Array.ConvertAll(options.Measures, text => Measure.Parse(text, circuit, options.Path));
        return (
            circuit,
            circuit == linear
                ? new LinearEngine(circuit.Elements, measures)
                : new NgspiceEngine(circuit, measures, options.Path)
        );
    }

    /// <summary>The nominal circuit, and where parts have tolerances, samples drawn uniformly within them.</summary>
    public static List<double[]> Samples(double[] tolerances, int count, int seed) =>
        [
            .. Enumerable
                .Range(0, tolerances.Any(share => share > 0) ? count + 1 : 1)
                .Select(sample =>
                    tolerances
                        .Select(
                            (share, part) =>
                                sample == 0
                                    ? 1
                                    : 1
                                        + (
                                            share
                                            * ((2 * SeededRandom.For(seed, (ulong)sample, (ulong)part).Fraction()) - 1)
                                        )
                        )
                        .ToArray()
                ),
        ];

    public static double[] Tolerances(Circuit circuit, CircuitOptions options)
    {
        static bool Names(string pattern, Element part) =>
            "rlc".Contains(part.Kind)
            && (!part.InModel || pattern.Contains('.'))
            && new Wildcard(pattern.ToLowerInvariant()).Matches(part.Name.ToLowerInvariant());
        return
            options
                .Tolerances.FirstOrDefault(tolerance =>
                    !circuit.Elements.Exists(part => Names(tolerance.Pattern, part))
                )
                .Pattern
                is { } idle
            ? throw new InputException(
                options.Path,
                $"no passive part matches {Wording.Quote(idle)}",
                "write a tolerance as 1% or C*=5%"
            )
            :
            [
                .. circuit.Elements.Select(part =>
                    options.Tolerances.LastOrDefault(tolerance => Names(tolerance.Pattern, part)).Share
                ),
            ];
    }

    /// <summary>A logarithmic sweep that ends exactly at the top of the band.</summary>
    public static double[] Grid(Circuit circuit, CircuitOptions options)
    {
        (double from, double to) = options.Band
            ?? (
                circuit.Band is { } ac
                    ? (ac.From, ac.To)
                    : throw new InputException(
                        options.Path,
                        "the netlist has no .ac line",
                        "add one, or give --band such as 10Hz..100kHz"
                    )
            );
        if (!(from >= 1e-9 && to > from && to <= 1e15))
        {
            throw new InputException(
                options.Path,
                $"the band from {from} to {to} Hz cannot be swept",
                "give a lower frequency above 0, and a higher one"
            );
        }

        double asked = circuit.Band switch
        {
            ("dec", double points, _, _) => points,
            ("oct", double points, _, _) => points * Math.Log2(10),
            _ => 0,
        };
        int perDecade = options.PointsPerDecade ?? (int)Math.Clamp(asked, 100, 10_000);
        return
        [
            .. Enumerable
                .Range(0, int.MaxValue)
                .Select(point => from * Math.Pow(10, (double)point / perDecade))
                .TakeWhile(hertz => hertz < to * (1 - 1e-9)),
            to,
        ];
    }

    /// <summary>For each measurement, the two corners at which every part is at the end of its tolerance that moves it the same way.</summary>
    private static IEnumerable<double[]> Corners(
        IEngine engine,
        double[] tones,
        (int Point, int Measure)[] taken,
        double[] tolerances
    )
    {
        Fault[] nudges =
        [
            .. tolerances
                .Index()
                .Where(part => part.Item > 0)
                .Select(part => new Fault("a part within its tolerance", part.Index, Factor: 1 + part.Item)),
        ];
        Response? nudged =
            nudges.Length == 0 ? null : engine.Simulate(tones, nudges, [Array.ConvertAll(tolerances, _ => 1.0)]);
        foreach (
            ((int point, int measure), int way) in nudged is null
                ? []
                : taken.SelectMany(at => new[] { (at, 1), (at, -1) })
        )
        {
            double[] corner = Array.ConvertAll(tolerances, _ => 1.0);
            foreach ((int index, Fault nudge) in nudges.Index())
            {
                corner[nudge.Part] +=
                    way
                    * tolerances[nudge.Part]
                    * (nudged!.Magnitudes[index + 1, measure, point] >= nudged.Magnitudes[0, measure, point] ? 1 : -1);
            }

            yield return corner;
        }
    }
}
