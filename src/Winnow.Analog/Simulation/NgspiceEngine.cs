using System.Globalization;
using System.Numerics;
using Winnow.Analog.Netlists;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Analog.Simulation;

/// <summary>
/// ngspice as the engine, with a process for each fault. The deck is written afresh from the parsed netlist, and its commands
/// use only names made here, so nothing that the user's files say is ever run as a command.
/// </summary>
internal sealed class NgspiceEngine(Circuit circuit, Measure[] measures, string path) : IEngine
{
    private static readonly string[] CardsPassedOn =
    [
        ".model",
        ".param",
        ".params",
        ".func",
        ".global",
        ".option",
        ".options",
        ".temp",
        ".ic",
        ".nodeset",
    ];

    private readonly string[] _probed =
    [
        .. measures.SelectMany(measure => measure.Terms).Select(term => term.Node).Distinct(),
    ];

    public static bool Installed => Launch.Which("ngspice", ".") is not null;

    public string Name => "ngspice";

    public int Refinements => 4;

    public Response Simulate(double[] frequencies, Fault[] faults, IReadOnlyList<double[]> samples)
    {
        using var scratch = new Scratch();
        var response = new Response(frequencies, faults.Length + 1, measures.Length);
        async Task Run(int variant, CancellationToken cancel)
        {
            List<Element> elements =
                variant == 0 ? circuit.Elements : LinearEngine.Inject(circuit.Elements, faults[variant - 1]);
            await File.WriteAllLinesAsync(
                Path.Join(scratch.Folder, $"{variant}.cir"),
                Deck(elements, frequencies, samples, $"{variant}.txt"),
                cancel
            );
            await using ChildProcess child = ChildProcess.Start(
                new Launch(["ngspice", "-n", "-b", $"{variant}.cir"], scratch.Folder)
                {
                    Environment = new Dictionary<string, string> { ["OMP_NUM_THREADS"] = "1" },
                }
            );
            await child.WaitAsync(cancel);
            string results = Path.Join(scratch.Folder, $"{variant}.txt");
            if (!File.Exists(results) || !Take(results, variant, samples.Count, response))
            {
                string said = string.Join(
                    ' ',
                    child
                        .Output.ToString()
                        .Split('\n', StringSplitOptions.TrimEntries)
                        .SkipWhile(line =>
                            !line.Contains("error", StringComparison.OrdinalIgnoreCase)
                            && !line.Contains("warning", StringComparison.OrdinalIgnoreCase)
                        )
                        .Take(4)
                );
                throw variant == 0
                    ? new InputException(path, $"ngspice cannot simulate the circuit: {said}", "correct the netlist")
                    : new RunnerException(
                        $"ngspice cannot simulate {faults[variant - 1].Name}; leave it out with --faults",
                        child.Output.ToString()
                    );
            }
        }

        Run(0, CancellationToken.None).GetAwaiter().GetResult();
        Parallel
            .ForAsync(1, faults.Length + 1, async (variant, cancel) => await Run(variant, cancel))
            .GetAwaiter()
            .GetResult();
        return response;
    }

    private static string Text(FormattableString text) => text.ToString(CultureInfo.InvariantCulture);

    private static IEnumerable<string> Definitions(Block block) =>
        [
            .. block
                .Cards.Where(card =>
                    CardsPassedOn.Contains(card.Keyword) || (block.Head is not null && char.IsAsciiLetter(card.Text[0]))
                )
                .Select(card => card.Text),
            .. block.Subcircuits.Values.SelectMany(inner =>
                Definitions(inner).Prepend(inner.Head!.Text).Append(".ends")
            ),
        ];

    private IEnumerable<string> Deck(
        List<Element> elements,
        double[] frequencies,
        IReadOnlyList<double[]> samples,
        string results
    )
    {
        // Sources keep their names, which behavioural parts may use.
        Dictionary<string, string> names = elements
            .Select(
                (element, part) =>
                    (
                        element.Name,
                        element.Kind == 'v' && !element.Name.Contains('.')
                            ? element.Name
                            : $"{element.Kind}winnow{part}"
                    )
            )
            .ToDictionary(StringComparer.OrdinalIgnoreCase);
        double ratio = frequencies.Length > 2 ? frequencies[1] / frequencies[0] : 0;
        double perDecade = Math.Round(1 / Math.Log10(ratio));
        bool sweep =
            perDecade >= 1
            && frequencies
                .Select((hertz, point) => Math.Abs((hertz / frequencies[0] / Math.Pow(10, point / perDecade)) - 1))
                .SkipLast(1)
                .All(off => off < 1e-12);
        string write = $"wrdata {results} {string.Join(' ', _probed.Select((_, probe) => $"v(winnowp{probe})"))}";
        return
        [
            "circuit",
            .. Definitions(circuit.Top),
            .. circuit.Foreign.Select(statement => statement.Text),
            .. elements.Select(element =>
                string.Join(
                    ' ',
                    [
                        names[element.Name],
                        .. element.Nodes,
                        .. element.References.Select(name => names.GetValueOrDefault(name, name)),
                        element.Kind is 'v' or 'i' ? element.Tail : Text($"{element.Value}"),
                    ]
                )
            ),
            .. _probed.Select((node, probe) => $"ewinnowp{probe} winnowp{probe} 0 {node} 0 1"),
            ".control",
            "set appendwrite",
            "set wr_singlescale",
            "set numdgt=15",
            .. samples.SelectMany(factors =>
                (string[])
                    [
                        .. factors
                            .Index()
                            .Where(part => samples.Any(other => other[part.Index] != 1))
                            .Select(part =>
                                Text(
                                    $"alter {names[elements[part.Index].Name]} = {elements[part.Index].Value * part.Item}"
                                )
                            ),
                        .. sweep
                            ?
                            [
                                Text($"ac dec {perDecade} {frequencies[0]} {frequencies[^2] * (1 + 1e-11)}"),
                                write,
                                "destroy all",
                            ]
                            : Array.Empty<string>(),
                        .. (sweep ? frequencies[^1..] : frequencies).SelectMany(hertz =>
                            new[] { Text($"ac lin 1 {hertz} {hertz}"), write, "destroy all" }
                        ),
                    ]
            ),
            "quit",
            ".endc",
            ".end",
        ];
    }

    /// <summary>Reads rows of a frequency and each probe's real and imaginary part. False if they are not those that were asked for.</summary>
    private bool Take(string results, int variant, int samples, Response response)
    {
        int row = 0;
        (int Probe, double Weight)[][] terms = Array.ConvertAll(measures, measure =>
            Array.ConvertAll(measure.Terms, term => (Array.IndexOf(_probed, term.Node), term.Weight))
        );
        foreach (string line in File.ReadLines(results))
        {
            double[] numbers = Array.ConvertAll(line.Split(' ', StringSplitOptions.RemoveEmptyEntries), word =>
                double.TryParse(word, CultureInfo.InvariantCulture, out double number) ? number : double.NaN
            );
            (int sample, int point) = Math.DivRem(row++, response.Frequencies.Length);
            if (
                numbers.Length != 1 + (2 * _probed.Length)
                || !Array.TrueForAll(numbers, double.IsFinite)
                || Math.Abs((numbers[0] / response.Frequencies[point]) - 1) > 1e-7
            )
            {
                return false;
            }

            for (int measure = 0; measure < terms.Length; measure++)
            {
                response.Add(
                    sample,
                    variant,
                    measure,
                    point,
                    terms[measure]
                        .Aggregate(Complex.Zero, (sum, term) =>
                            sum
                            + (term.Weight * new Complex(numbers[1 + (2 * term.Probe)], numbers[2 + (2 * term.Probe)]))
                        )
                        .Magnitude
                );
            }
        }

        return row == samples * response.Frequencies.Length;
    }
}
