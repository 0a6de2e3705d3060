using Winnow.Analog.Netlists;
using Winnow.Analog.Simulation;
using Winnow.Analog.Tones;
using Winnow.Model;

namespace Winnow.Analog;

/// <summary>
/// From a netlist to test tones. A round sweeps the band, finds the detection regions and chooses tones from them.
/// Each tone is then checked where it really lies, which may be a notch between sweep points, and at the worst corners
/// of the tolerances. If that check fails, the next round sweeps with those frequencies and corners as well.
/// </summary>
internal sealed class TestDesigner
{
    private const int MostRounds = 8;

    /// <summary>Bounds a sweep's memory: it holds a magnitude for each fault, measure and frequency.</summary>
    private const long MostMagnitudes = 30_000_000;

    private readonly CircuitOptions _options;
    private readonly ToneOptions _toneOptions;
    private readonly IEngine _engine;
    private readonly Fault[] _faults;
    private readonly Tolerances _tolerances;
    private readonly Detection _detection;

    /// <summary>The nominal circuit, the Monte Carlo samples, and the corners found so far.</summary>
    private readonly List<double[]> _samples;

    private TestDesigner(Circuit circuit, IEngine engine, CircuitOptions options, ToneOptions toneOptions)
    {
        _options = options;
        _toneOptions = toneOptions;
        _engine = engine;
        _faults = Faults.Select(circuit, options.Faults, options.Deviations, options.Path);
        _tolerances = Tolerances.Of(circuit, options);
        _samples = _tolerances.Samples(options.Samples, toneOptions.Seed);
        _detection = new Detection(engine, _faults, options.Measures.Length, options.Threshold);
    }

    public static CircuitTest Design(CircuitOptions options, ToneOptions toneOptions, Action<string> warn)
    {
        (Circuit circuit, IEngine engine) = CircuitLoader.Load(options, warn);
        var designer = new TestDesigner(circuit, engine, options, toneOptions);
        return designer.Run(SweepGrid.Of(circuit, options));
    }

    private static List<MeasuredPoint> MeasuredPoints(TonePlan plan, double[] tones)
    {
        var measured = new List<MeasuredPoint>();
        foreach (Tone tone in plan.Tones)
        {
            int point = Array.IndexOf(tones, tone.Frequency);
            foreach (int measure in tone.Measures)
            {
                measured.Add(new MeasuredPoint(point, measure));
            }
        }

        return measured;
    }

    private CircuitTest Run(double[] grid)
    {
        RequireRoomFor(grid);
        for (int round = 0; round < MostRounds; round++)
        {
            Response sweep = _engine.Simulate(grid, _faults, _samples);
            Regions regions = FindRegions(sweep);
            TonePlan plan = ToneSolver.Solve(regions, _toneOptions);

            double[] tones = [.. plan.Tones.Select(tone => tone.Frequency).Distinct().Order()];
            List<MeasuredPoint> measured = MeasuredPoints(plan, tones);
            AddCorners(tones, measured);
            if (HoldsUp(regions, tones, measured))
            {
                return new CircuitTest(sweep, regions, plan, _engine.Name, _options.Threshold);
            }

            grid = [.. grid.Union(tones).Order()];
        }

        throw new RunnerException("no tones were found that hold up when simulated; raise --points or --samples");
    }

    private void RequireRoomFor(double[] grid)
    {
        long magnitudes = (long)grid.Length * _faults.Length * _options.Measures.Length;
        if (magnitudes > MostMagnitudes)
        {
            throw new InputException(
                _options.Path,
                $"there are over {MostMagnitudes:N0} combinations of fault, measure and frequency",
                "select fewer --faults, or fewer --points"
            );
        }
    }

    private Regions FindRegions(Response sweep)
    {
        string[] faultNames = Array.ConvertAll(_faults, fault => fault.Name);
        Region[] sure = _detection.SureRegions(sweep, _samples);
        Region[]? possible = _samples.Count > 1 ? _detection.PossibleRegions(sweep) : null;
        return new Regions(faultNames, _options.Measures, sure) { Possible = possible };
    }

    private void AddCorners(double[] tones, List<MeasuredPoint> measured)
    {
        foreach (double[] corner in _tolerances.WorstCorners(_engine, tones, measured))
        {
            if (!_samples.Exists(known => known.SequenceEqual(corner)))
            {
                _samples.Add(corner);
            }
        }
    }

    /// <summary>Whether, at the very tones, every good sample passes and every detectable fault is detected.</summary>
    private bool HoldsUp(Regions regions, double[] tones, List<MeasuredPoint> measured)
    {
        if (measured.Count == 0)
        {
            return regions.All.Length == 0;
        }

        Response response = _engine.Simulate(tones, _faults, _samples);
        bool IsDetected(int fault) =>
            measured.Exists(at => _detection.SurelyDetects(response, fault, at.Measure, at.Point));

        bool goodPass = measured.TrueForAll(at => _detection.FaultFreePasses(response, at.Measure, at.Point));
        return goodPass && regions.All.All(region => IsDetected(region.Fault));
    }
}
