using Winnow.Vision.Models;
using Winnow.Vision.Tasks;

namespace Winnow.Vision.Masks;

/// <summary>Reads a map over the input: of labels, of one score, or of a score for each class.</summary>
internal sealed class MaskReader : IOutputReader
{
    /// <summary>A larger map is sampled, since every source's mask is kept.</summary>
    private const int MostSide = 256;

    private const int MostClasses = 256;

    /// <summary>A map may be this many times coarser than the input. A detector's grids are coarser still.</summary>
    private const int MostCoarseness = 8;

    /// <summary>How many cells are looked at to tell what the numbers are.</summary>
    private const int CellsExamined = 500;

    private const float EvenChance = 0.5f;

    /// <summary>Half of a byte's range. Labels stay below it, and a matte's levels do not.</summary>
    private const float HalfLevel = 127.5f;

    /// <summary>As in torchvision's name for the head that only helps in training.</summary>
    private const string AuxiliaryWord = "aux";

    private static readonly string[] OtherMapWords = ["depth", "disp", "heat"];

    private readonly Tensor _output;
    private readonly Axes _axes;
    private readonly bool _hasLabels;

    /// <summary>For one channel: above this, a cell is marked.</summary>
    private readonly float _threshold;

    private MaskReader(Tensor output, Axes axes, Specimen specimen, bool isMatte)
    {
        _output = output;
        _axes = axes;
        float[][] cells = [.. specimen.Each(output).SelectMany(SomeCells)];
        bool areShares = cells.All(cell => cell.All(Tensor.IsShare));
        _hasLabels =
            output.IsWhole
            && axes.Channels == 1
            && !(output.IsBytes && (isMatte || cells.Any(cell => cell[0] > HalfLevel)));
        _threshold = (output.IsBytes, areShares) switch
        {
            (true, _) => HalfLevel,
            (_, true) => EvenChance,
            _ => 0,
        };
        Doubt = axes.Channels switch
        {
            _ when output.IsNamed(OtherMapWords) => "is named as something other than a mask",
            1 when output.IsWhole || areShares => null,
            1 => "is a map of numbers, which may be logits, depths or brightness",
            _ when cells.All(Tensor.IsDistribution) => null,
            InputShape.Colours => "may be a picture",
            _ when axes.Width < specimen.Feed.Shape.Width => "may be heat maps or features",
            _ => null,
        };
    }

    public Tensor[] Outputs => [_output];

    public string Description =>
        Classes is { } classes ? $"a segmentation model of {classes} classes" : "a segmentation model";

    public int? Classes => _hasLabels ? null : Math.Max(2, _axes.Channels);

    public string? Doubt { get; }

    /// <summary>Whether its name says that, among several maps, it is not the answer.</summary>
    public bool IsNamedAsByProduct => _output.IsNamed([AuxiliaryWord, .. OtherMapWords]);

    /// <summary>Null unless the output is a map with the input's proportions, and no larger than it.</summary>
    public static MaskReader? TryRead(Tensor output, Specimen specimen, bool isMatte)
    {
        InputShape input = specimen.Feed.Shape;
        Axes[] readings = output.Shape switch
        {
            [1, int height, int width] => [new(1, height, width, ChannelsLast: false)],
            [1, int first, int second, int third] =>
            [
                new(first, second, third, ChannelsLast: false),
                new(third, first, second, ChannelsLast: true),
            ],
            _ => [],
        };
        Axes? axes = readings
            .OrderBy(each => each.ChannelsLast != input.ChannelsLast)
            .FirstOrDefault(each => each.Covers(input));
        return axes is null ? null : new MaskReader(output, axes, specimen, isMatte);
    }

    /// <summary>
    /// The mask over the part of the input that the picture took. Null if the output is not as expected.
    /// </summary>
    public Mask? Read(Tensor output, InputShape input, Placement placement)
    {
        bool hasLevels = _hasLabels && _output.IsBytes && Array.Exists(output.Values, label => label > HalfLevel);
        if (hasLevels || !output.Shape.SequenceEqual(_output.Shape))
        {
            return null;
        }

        int[] columns = Samples(placement.Left, placement.Width, (double)_axes.Width / input.Width);
        int[] rows = Samples(placement.Top, placement.Height, (double)_axes.Height / input.Height);
        byte[] classes = new byte[columns.Length * rows.Length];
        for (int cell = 0; cell < classes.Length; cell++)
        {
            classes[cell] = ClassAt(
                output.Values,
                (rows[cell / columns.Length] * _axes.Width) + columns[cell % columns.Length]
            );
        }

        return new Mask(columns.Length, rows.Length, classes);
    }

    /// <summary>
    /// Whether it is a map of bool for each class, in which some cell is of no class or of several. The best channel
    /// would then hide what the others mark.
    /// </summary>
    public bool IsAmbiguous(Tensor output)
    {
        if (!output.IsBool || _axes.Channels == 1 || !output.Shape.SequenceEqual(_output.Shape))
        {
            return false;
        }

        return Enumerable.Range(0, _axes.Width * _axes.Height).Any(cell => ChannelsAt(output, cell).Sum() != 1);
    }

    /// <summary>Evenly spread places of the map, along a stretch of the input.</summary>
    private static int[] Samples(int start, int length, double scale)
    {
        int count = Math.Clamp((int)Math.Round(length * scale), 1, MostSide);
        return
        [
            .. Enumerable.Range(0, count).Select(place => (int)((start + ((place + 0.5) * length / count)) * scale)),
        ];
    }

    private byte ClassAt(float[] values, int cell)
    {
        if (_axes.Channels == 1)
        {
            return _hasLabels ? (byte)values[cell] : Convert.ToByte(values[cell] > _threshold);
        }

        int best = 0;
        for (int channel = 1; channel < _axes.Channels; channel++)
        {
            best = values[_axes.PlaceOf(cell, channel)] > values[_axes.PlaceOf(cell, best)] ? channel : best;
        }

        return (byte)best;
    }

    private IEnumerable<float[]> SomeCells(Tensor output)
    {
        int cells = _axes.Width * _axes.Height;
        for (int cell = 0; cell < cells; cell += 1 + (cells / CellsExamined))
        {
            yield return [.. ChannelsAt(output, cell)];
        }
    }

    private IEnumerable<float> ChannelsAt(Tensor output, int cell) =>
        Enumerable.Range(0, _axes.Channels).Select(channel => output.Values[_axes.PlaceOf(cell, channel)]);

    private sealed record Axes(int Channels, int Height, int Width, bool ChannelsLast)
    {
        public int PlaceOf(int cell, int channel) =>
            ChannelsLast ? (cell * Channels) + channel : (channel * Height * Width) + cell;

        /// <summary>Its height may be off by one, from rounding.</summary>
        public bool Covers(InputShape input) =>
            Channels <= MostClasses
            && Math.Min(Width, Height) > 1
            && Width <= input.Width
            && Width * MostCoarseness >= input.Width
            && Math.Abs(Height - ((double)input.Height * Width / input.Width)) <= 1;
    }
}
