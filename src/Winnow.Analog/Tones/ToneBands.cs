namespace Winnow.Analog.Tones;

/// <summary>
/// Gives each tone the band in which it detects its faults. A band starts unbounded, and each fault narrows that of one
/// tone to its own region. Faults that only one tone detects come first; each other goes to the tone that it narrows
/// least.
/// </summary>
internal sealed class ToneBands
{
    /// <summary>Of the tones in one region, only this many are considered.</summary>
    private const int MostTonesPerRegion = 4;

    private static readonly Region Unbounded = new(Fault: 0, Measure: 0, Low: 0, High: double.MaxValue);

    // For each tone, in ascending order: its frequency, its measures, and its band so far.
    private readonly double[] _frequencies;
    private readonly int[][] _measures;
    private readonly Region[] _bands;

    private ToneBands(List<Measurement> measurements)
    {
        IGrouping<double, int>[] tones =
        [
            .. measurements.GroupBy(taken => taken.Frequency, taken => taken.Measure).OrderBy(tone => tone.Key),
        ];
        _frequencies = Array.ConvertAll(tones, tone => tone.Key);
        _measures = Array.ConvertAll(tones, measures => measures.Order().ToArray());
        _bands = Array.ConvertAll(tones, _ => Unbounded);
    }

    /// <summary>The tones, ascending, of measurements that detect the fault of every region.</summary>
    public static List<Tone> Of(Region[] regions, List<Measurement> measurements)
    {
        var bands = new ToneBands(measurements);
        IEnumerable<List<Choice>> faults = regions.GroupBy(region => region.Fault).Select(bands.ChoicesFor);
        foreach (List<Choice> choices in faults.OrderBy(CountTones))
        {
            bands.NarrowOne(choices);
        }

        return bands.Tones();
    }

    private static int CountTones(List<Choice> choices) => choices.DistinctBy(choice => choice.Tone).Count();

    private List<Choice> ChoicesFor(IEnumerable<Region> fault)
    {
        var choices = new List<Choice>();
        foreach (Region region in fault)
        {
            IndexRange inside = Intervals.Within(_frequencies, region);
            int found = 0;
            for (int tone = inside.Start; tone < inside.End && found < MostTonesPerRegion; tone++)
            {
                if (_measures[tone].Contains(region.Measure))
                {
                    choices.Add(new Choice(tone, region));
                    found++;
                }
            }
        }

        return choices;
    }

    /// <summary>Takes a choice that leaves its tone's band as it is or, failing that, leaves the widest band.</summary>
    private void NarrowOne(List<Choice> choices)
    {
        Choice best = choices.MaxBy(choice =>
        {
            Region band = Narrowed(choice);
            bool isUnchanged = band == _bands[choice.Tone];
            return (isUnchanged, band.Width);
        });
        _bands[best.Tone] = Narrowed(best);
    }

    private Region Narrowed(Choice choice)
    {
        Region band = _bands[choice.Tone];
        return band with
        {
            Low = Math.Max(band.Low, choice.Region.Low),
            High = Math.Min(band.High, choice.Region.High),
        };
    }

    /// <summary>A tone to which no fault was given is not needed.</summary>
    private List<Tone> Tones()
    {
        var tones = new List<Tone>();
        for (int tone = 0; tone < _bands.Length; tone++)
        {
            Region band = _bands[tone];
            if (band.High < Unbounded.High)
            {
                tones.Add(new Tone(band.Low, band.High, _measures[tone]));
            }
        }

        return [.. tones.OrderBy(tone => tone.Frequency)];
    }

    /// <summary>A tone that detects a fault, and the fault's region in which it lies.</summary>
    private readonly record struct Choice(int Tone, Region Region);
}
