using System.Globalization;
using System.Xml;
using Winnow.Analog.Simulation;
using Winnow.Reporting;

namespace Winnow.Analog.Charts;

/// <summary>
/// One measure's fault-free response inside the band that passes, and each fault's in grey. Those far above it are cut
/// off.
/// </summary>
internal sealed class ResponsePanel
{
    public const double Height = 170;

    private const int MostFaultsDrawn = 100;

    /// <summary>A longer sweep is thinned to about this many points.</summary>
    private const int MostPointsDrawn = 400;

    /// <summary>The panel reaches this many times the fault-free peak.</summary>
    private const double CeilingInPeaks = 1.6;

    /// <summary>The panel reaches at least this many times the threshold.</summary>
    private const double CeilingInThresholds = 6;

    /// <summary>How far below a tick its label's baseline lies.</summary>
    private const double TickLabelDrop = 4;

    private const string FaultyColour = "#8888";

    private readonly CircuitTest _test;
    private readonly int _measure;
    private readonly FrequencyAxis _axis;
    private readonly double _top;

    /// <summary>The points of the sweep that are drawn.</summary>
    private readonly int[] _points;

    /// <summary>Volts at the top of the panel.</summary>
    private readonly double _ceiling;

    public ResponsePanel(CircuitTest test, int measure, FrequencyAxis axis, double top)
    {
        _test = test;
        _measure = measure;
        _axis = axis;
        _top = top;

        int count = test.Sweep.Frequencies.Length;
        int stride = 1 + (count / MostPointsDrawn);
        _points = [.. Enumerable.Range(0, count).Where(point => point % stride == 0 || point == count - 1)];
        double peak = _points.Max(point => test.Sweep.Magnitudes[Response.FaultFree, measure, point]);
        _ceiling = Math.Max(CeilingInThresholds * test.Threshold, CeilingInPeaks * peak);
    }

    public void Draw(XmlWriter svg, string colour)
    {
        foreach (double tick in Axis.Ticks(_ceiling))
        {
            double y = Y(tick) + TickLabelDrop;
            svg.Element("text", $"{tick:G3} V", ("x", FrequencyAxis.LabelsRight), ("y", y), ("text-anchor", "end"));
        }

        string upperLimit = Coordinates(Response.FaultFree, _test.Threshold, _points);
        string lowerLimit = Coordinates(Response.FaultFree, -_test.Threshold, _points.Reverse());
        svg.Element("polygon", null, ("points", $"{upperLimit} {lowerLimit}"), ("fill", colour), ("opacity", 0.2));

        // Later curves lie on top of earlier ones.
        int faults = Math.Min(_test.Regions.Faults.Count, MostFaultsDrawn);
        for (int fault = faults - 1; fault >= 0; fault--)
        {
            DrawCurve(svg, Response.VariantOf(fault), _test.Regions.Faults[fault], FaultyColour, strokeWidth: 0.8);
        }

        DrawCurve(svg, Response.FaultFree, "fault-free", colour, strokeWidth: 2);
    }

    private void DrawCurve(XmlWriter svg, int variant, string title, string colour, double strokeWidth)
    {
        string coordinates = Coordinates(variant, offsetVolts: 0, _points);
        svg.WriteStartElement("polyline");
        svg.Attributes(("points", coordinates), ("stroke", colour), ("stroke-width", strokeWidth));
        svg.Element("title", title);
        svg.WriteEndElement();
    }

    private string Coordinates(int variant, double offsetVolts, IEnumerable<int> points)
    {
        var pairs = new List<string>();
        foreach (int point in points)
        {
            double x = _axis.X(_test.Sweep.Frequencies[point]);
            double y = Y(_test.Sweep.Magnitudes[variant, _measure, point] + offsetVolts);
            pairs.Add(string.Create(CultureInfo.InvariantCulture, $"{x:0.#},{y:0.#}"));
        }

        return string.Join(' ', pairs);
    }

    private double Y(double volts)
    {
        double share = Math.Clamp(volts / _ceiling, 0, 1);
        return _top + (Height * (1 - share));
    }
}
