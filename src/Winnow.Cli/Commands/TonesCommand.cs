using System.CommandLine;
using Winnow.Analog;
using Winnow.Analog.Charts;
using Winnow.Analog.Netlists;
using Winnow.Analog.Simulation;
using Winnow.Analog.Tones;
using Winnow.Cli.Output;
using Winnow.Text;

namespace Winnow.Cli.Commands;

internal sealed class TonesCommand : Command
{
    private const int MostSamples = 100_000;

    /// <summary>The share of the time left that the search for tones gets.</summary>
    private const double SearchShareOfTime = 0.9;

    private const string ThresholdHint = "give volts, such as 0.05 or 50mV";

    private static readonly string[] NetlistExtensions = [".cir", ".net", ".sp", ".spice", ".ckt"];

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
        $"Netlist: Monte Carlo samples within the tolerances [default: {CircuitOptions.DefaultSamples}]"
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
    private readonly Option<string> _regionsFile = CommonOptions.Text(
        "--regions",
        "FILE",
        "Save the detection regions as CSV"
    );
    private readonly Option<string> _svgFile = CommonOptions.Text(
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
        Option[] options =
        [
            .. NetlistOptions,
            _regionsFile,
            _svgFile,
            CommonOptions.Report,
            _method,
            _perMeasure,
            _costs,
            _diagnose,
            CommonOptions.TimeLimit,
            CommonOptions.Seed,
        ];
        this.AddOptions(options);
        SetAction(Run);
    }

    private Option[] NetlistOptions =>
        [_measures, _threshold, _faults, _deviations, _tolerances, _samples, _band, _points, _engine];

    private static double ReadShare(string text)
    {
        double? share = Numbers.Share(text);
        if (share is not (> 0 and < 1))
        {
            throw new InputException($"{Wording.Quote(text)} is not a share", "give one between 0% and 100%");
        }

        return share.Value;
    }

    /// <summary>Reads <c>PATTERN=SHARE</c>, or a share alone for all parts.</summary>
    private static Tolerance ReadTolerance(string text)
    {
        string[] sides = text.Split('=', 2);
        string pattern = sides.Length == 2 ? sides[0] : "*";
        return new Tolerance(pattern, ReadShare(sides[^1]));
    }

    private static double ReadThreshold(string text)
    {
        var expression = new Expression(
            text,
            variable: _ => null,
            error: cause => new InputException($"--threshold: {cause}", ThresholdHint)
        );
        double volts = expression.Value();
        if (volts <= 0)
        {
            throw new InputException("--threshold must be above 0", ThresholdHint);
        }

        return volts;
    }

    private static Band? ReadBand(string? text)
    {
        if (text is null)
        {
            return null;
        }

        string[] ends = text.Split("..");
        if (
            ends.Length == 2
            && Frequencies.TryParse(ends[0], out double from)
            && Frequencies.TryParse(ends[1], out double to)
        )
        {
            return new Band(from, to);
        }

        throw new InputException($"--band cannot be {Wording.Quote(text)}", "write it as 10Hz..100kHz");
    }

    private void Run(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(_input);
        Dictionary<string, double> costs = parsed.Amounts(_costs, "v(out)=3", whole: false);
        if (IsNetlist(parsed, path))
        {
            CircuitOptions circuitOptions = ReadCircuitOptions(parsed, path);
            ToneOptions toneOptions = ReadToneOptions(parsed, costs, circuitOptions.Measures);
            CircuitTest test = TestDesigner.Design(circuitOptions, toneOptions, Terminal.Warn);
            Present(parsed, test.Regions, test.Plan, test);
        }
        else
        {
            Regions regions = Regions.Read(path, Terminal.Warn);
            TonePlan plan = ToneSolver.Solve(regions, ReadToneOptions(parsed, costs, regions.Measures));
            Present(parsed, regions, plan, circuit: null);
        }
    }

    private bool IsNetlist(ParseResult parsed, string path)
    {
        bool hasNetlistOption = NetlistOptions.Any(option => parsed.GetResult(option) is { Implicit: false });
        return hasNetlistOption || NetlistExtensions.Contains(Path.GetExtension(path).ToLowerInvariant());
    }

    private CircuitOptions ReadCircuitOptions(ParseResult parsed, string path)
    {
        string[] measures = parsed.GetValue(_measures) ?? [];
        string threshold = parsed.GetValue(_threshold) ?? "";
        if (measures.Length == 0 || threshold == "")
        {
            throw new InputException(
                path,
                "a netlist needs --measure and --threshold",
                "give for example --measure 'v(out)' --threshold 50mV"
            );
        }

        return new CircuitOptions(path, [.. measures.Distinct()], ReadThreshold(threshold))
        {
            Faults = parsed.Values(_faults),
            Deviations = [.. parsed.Values(_deviations).Select(ReadShare).Distinct()],
            Tolerances = [.. parsed.Values(_tolerances).Select(ReadTolerance)],
            Samples = parsed.Integer(_samples, 1, MostSamples) ?? CircuitOptions.DefaultSamples,
            PointsPerDecade = parsed.Integer(_points, 1, SweepGrid.MostPointsPerDecade),
            Engine = parsed.Choice(_engine, LinearEngine.EngineName, NgspiceEngine.EngineName),
            Band = ReadBand(parsed.GetValue(_band)),
        };
    }

    private ToneOptions ReadToneOptions(
        ParseResult parsed,
        Dictionary<string, double> costs,
        IReadOnlyCollection<string> measures
    )
    {
        string? unknown = costs.Keys.Except(measures).FirstOrDefault();
        if (unknown is not null)
        {
            throw new InputException(
                $"--cost names the unknown measure {Wording.Quote(unknown)}",
                Wording.Suggest(unknown, measures)
            );
        }

        return new ToneOptions
        {
            Method = parsed.Choice(_method, ToneOptions.IntervalMethod, ToneOptions.NetworkMethod),
            PerMeasure = parsed.GetValue(_perMeasure),
            Diagnose = parsed.GetValue(_diagnose),
            Costs = costs,
            TimeLimit = parsed.TimeLeft() * SearchShareOfTime,
            Seed = parsed.ReadSeed(),
        };
    }

    /// <summary>Saves the files that were asked for, and prints the answer.</summary>
    private void Present(ParseResult parsed, Regions regions, TonePlan plan, CircuitTest? circuit)
    {
        var view = new TonesView(regions, plan, circuit);
        parsed.Save(_regionsFile, file => OutputFile.WriteText(file, regions.Write));
        parsed.Save(_svgFile, file => OutputFile.WriteText(file, new ToneChart(regions, plan, circuit).WriteSvg));
        parsed.Save(CommonOptions.Report, view.SavePage);
        view.Show(parsed.GetValue(CommonOptions.Json));
    }
}
