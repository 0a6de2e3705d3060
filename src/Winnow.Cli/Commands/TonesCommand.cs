using System.CommandLine;
using Winnow.Analog;
using Winnow.Analog.Tones;
using Winnow.Cli.Output;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class TonesCommand : Command
{
    private readonly Argument<string> _input = new("FILE")
    {
        Description = "A SPICE netlist, or a CSV of fault,measure,low,high",
    };
    private readonly Option<string[]> _measures = new("--measure")
    {
        HelpName = "EXPR",
        Description = "Netlist: what can be measured, such as v(out), v(a,b) or (v(a)+v(b))/2",
        AllowMultipleArgumentsPerToken = true,
    };
    private readonly Option<string> _threshold = CommonOptions.Text(
        "--threshold",
        "VOLTS",
        "Netlist: how far a magnitude must be from the nominal one to fail"
    );
    private readonly Option<string[]> _faults = new("--faults")
    {
        HelpName = "PATTERN,...",
        Description = "Netlist: which faults, such as R*, C1:open or X1.R2 [default: all outside device models]",
    };
    private readonly Option<string[]> _deviations = new("--deviation")
    {
        HelpName = "SHARE,...",
        Description = "Netlist: also count a value that is this far off, such as 30%, as a fault",
    };
    private readonly Option<string[]> _tolerances = new("--tolerance")
    {
        HelpName = "[PATTERN=]SHARE,...",
        Description = "Netlist: how far good parts may be off, such as 1%,C*=5%",
    };
    private readonly Option<string> _samples = CommonOptions.Text(
        "--samples",
        "N",
        "Netlist: Monte Carlo samples within the tolerances [default: 100]"
    );
    private readonly Option<string> _band = CommonOptions.Text(
        "--band",
        "FROM..TO",
        "Netlist: the frequencies to consider [default: those of .ac]"
    );
    private readonly Option<string> _points = CommonOptions.Text(
        "--points",
        "N",
        "Netlist: sweep points a decade [default: as .ac, and at least 100]"
    );
    private readonly Option<string> _engine = CommonOptions.Text(
        "--engine",
        "builtin|ngspice",
        "Netlist: the simulator [default: builtin, if the circuit is linear]"
    );
    private readonly Option<string> _save = CommonOptions.Text(
        "--regions",
        "FILE",
        "Save the detection regions as CSV"
    );
    private readonly Option<string> _svg = CommonOptions.Text(
        "--svg",
        "FILE",
        "Save a picture of the responses, regions and tones"
    );
    private readonly Option<string> _method = CommonOptions.Text(
        "--method",
        "interval|network",
        "One of the two methods for one region a fault [default: whatever suits]"
    );
    private readonly Option<bool> _perMeasure = new("--per-measure")
    {
        Description = "The cheapest measures first, then the fewest tones for each",
    };
    private readonly Option<string[]> _costs = new("--cost")
    {
        HelpName = "MEASURE=N",
        Description = "What taking a measure costs [default: 1]",
    };
    private readonly Option<bool> _diagnose = new("--diagnose")
    {
        Description = "Choose tones that also tell the faults apart",
    };

    public TonesCommand()
        : base(
            "tones",
            CommonOptions.Describe(
                "Find the fewest test frequencies that detect every fault of a circuit.",
                "tones examples/biquad.cir --measure 'v(lpp,lpn)' --threshold 50mV"
            )
        )
    {
        Arguments.Add(_input);
        Array.ForEach<Option>(
            [
                .. NetlistOptions,
                _save,
                _svg,
                CommonOptions.Report,
                _method,
                _perMeasure,
                _costs,
                _diagnose,
                CommonOptions.TimeLimit,
                CommonOptions.Seed,
            ],
            Options.Add
        );
        SetAction(Run);
    }

    private Option[] NetlistOptions =>
        [_measures, _threshold, _faults, _deviations, _tolerances, _samples, _band, _points, _engine];

    private static double Share(string text) =>
        Numbers.Share(text) is > 0 and < 1 and double share
            ? share
            : throw new InputException($"{Wording.Quote(text)} is not a share", "give one between 0% and 100%");

    private CircuitOptions ReadCircuit(ParseResult parsed, string path)
    {
        string volts = parsed.GetValue(_threshold) ?? "";
        if (parsed.GetValue(_measures) is not [_, ..] measures || volts == "")
        {
            throw new InputException(
                path,
                "a netlist needs --measure and --threshold",
                "give for example --measure 'v(out)' --threshold 50mV"
            );
        }

        double threshold = new Analog.Netlists.Expression(
            volts,
            _ => null,
            cause => new InputException($"--threshold: {cause}", "give volts, such as 0.05 or 50mV")
        ).Value();
        return new CircuitOptions(
            path,
            [.. measures.Distinct()],
            threshold > 0
                ? threshold
                : throw new InputException("--threshold must be above 0", "give volts, such as 0.05 or 50mV")
        )
        {
            Faults = parsed.Values(_faults),
            Deviations = [.. parsed.Values(_deviations).Select(Share).Distinct()],
            Tolerances =
            [
                .. parsed
                    .Values(_tolerances)
                    .Select(text =>
                        text.Split('=', 2) is [var pattern, var share] ? (pattern, Share(share)) : ("*", Share(text))
                    ),
            ],
            Samples = parsed.Integer(_samples, 1, 100_000) ?? 100,
            PointsPerDecade = parsed.Integer(_points, 1, 10_000),
            Engine = parsed.Choice(_engine, "builtin", "ngspice"),
            Band =
                parsed.GetValue(_band) is not { } band ? null
                : band.Split("..") is [var from, var to]
                && Frequencies.TryParse(from, out double low)
                && Frequencies.TryParse(to, out double high)
                    ? (low, high)
                : throw new InputException($"--band cannot be {Wording.Quote(band)}", "write it as 10Hz..100kHz"),
        };
    }

    private void Run(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(_input);
        Dictionary<string, double> costs = parsed.Amounts(_costs, "v(out)=3", whole: false);
        ToneOptions Options(IReadOnlyCollection<string> measures) =>
            costs.Keys.Except(measures).FirstOrDefault() is { } unknown
                ? throw new InputException(
                    $"--cost names the unknown measure {Wording.Quote(unknown)}",
                    Wording.Suggest(unknown, measures)
                )
                : new()
                {
                    Method = parsed.Choice(_method, "interval", "network"),
                    PerMeasure = parsed.GetValue(_perMeasure),
                    Diagnose = parsed.GetValue(_diagnose),
                    Costs = costs,
                    TimeLimit = parsed.TimeLeft() * 0.9,
                    Seed = parsed.ReadSeed(),
                };
        bool netlist =
            NetlistOptions.Any(option => parsed.GetResult(option) is { Implicit: false })
            || Path.GetExtension(path).ToLowerInvariant() is ".cir" or ".net" or ".sp" or ".spice" or ".ckt";
        CircuitTest? circuit =
            netlist && ReadCircuit(parsed, path) is var asked
                ? CircuitTest.Design(asked, Options(asked.Measures), Terminal.Warn)
                : null;
        Regions regions = circuit?.Regions ?? Regions.Read(path, Terminal.Warn);
        TonePlan plan = circuit?.Plan ?? ToneSolver.Solve(regions, Options(regions.Measures));
        var view = new TonesView(regions, plan, circuit);
        parsed.Save(_save, table => OutputFile.WriteText(table, regions.Write));
        parsed.Save(_svg, picture => OutputFile.WriteText(picture, new ToneChart(regions, plan, circuit).WriteSvg));
        parsed.Save(CommonOptions.Report, view.SavePage);
        view.Show(parsed.GetValue(CommonOptions.Json));
    }
}
