using System.Xml;
using Winnow.Analog.Tones;
using Winnow.Reporting;

namespace Winnow.Analog.Charts;

/// <summary>
/// A picture over a logarithmic frequency axis: each measure's responses where there is a circuit, then each fault's
/// regions, and the tones through all.
/// </summary>
internal sealed class ToneChart
{
    private const int MostRows = 150;
    private const int MostTones = 200;
    private const int MostTonesLabelled = 10;

    // Heights from the top of the picture. All lengths are in the picture's units.
    private const double ToneLabelBaseline = 12;
    private const double ToneLineTop = 16;
    private const double GridTop = 20;
    private const double PanelsTop = 24;
    private const double PanelGap = 16;

    // Within a fault's row.
    private const double RowHeight = 16;
    private const double RowPadding = 2;
    private const double RowLabelBaseline = 11;

    // Distances below the last row.
    private const double GridOverhang = 4;
    private const double DecadeLabelDrop = 17;
    private const double LegendDrop = 37;
    private const double BottomMargin = 44;

    private const double RightMargin = 40;

    /// <summary>So that the narrowest region can still be seen.</summary>
    private const double LeastBarWidth = 0.7;

    /// <summary>The legend divides the axis into at least this many places.</summary>
    private const int LeastLegendPlaces = 4;

    private const string ToneColour = "#e08a2e";
    private const string StripeColour = "#88888818";
    private const string Style =
        ".tones{font:11px system-ui,sans-serif}"
        + ".tones text{fill:var(--soft,#6b7480)}"
        + ".tones line{stroke:#8884}"
        + ".tones polyline{fill:none}"
        + (".tones .tone{stroke:" + ToneColour + ";stroke-width:1.5}");

    private static readonly string[] Palette = ["#4c8bd9", "#3fa573", "#9b6fd0", "#c9605f", "#a8913a", "#3fa1ad"];

    private readonly Regions _regions;
    private readonly TonePlan _plan;
    private readonly CircuitTest? _circuit;
    private readonly FrequencyAxis _axis;
    private readonly int _rows;
    private readonly double _rowsTop;

    public ToneChart(Regions regions, TonePlan plan, CircuitTest? circuit)
    {
        _regions = regions;
        _plan = plan;
        _circuit = circuit;
        _rows = Math.Min(regions.Faults.Count, MostRows);
        if (circuit is null)
        {
            _axis = FrequencyAxis.Spanning(regions.All);
            _rowsTop = PanelsTop;
        }
        else
        {
            _axis = new FrequencyAxis(circuit.Sweep.Frequencies[0], circuit.Sweep.Frequencies[^1]);
            _rowsTop = PanelTop(regions.Measures.Count);
        }
    }

    private double RowsBottom => RowTop(_rows);

    public void WriteSvg(TextWriter output)
    {
        using var svg = XmlWriter.Create(output, new XmlWriterSettings { OmitXmlDeclaration = true });
        double width = FrequencyAxis.Left + FrequencyAxis.Width + RightMargin;
        double height = RowsBottom + BottomMargin;
        svg.WriteStartElement("svg", "http://www.w3.org/2000/svg");
        svg.Attributes(
            ("viewBox", $"0 0 {width} {height}"),
            ("class", "tones"),
            ("role", "img"),
            ("aria-label", "Detection regions and tones")
        );
        svg.Element("style", Style);
        DrawGrid(svg);
        DrawMeasures(svg);
        DrawRows(svg);
        DrawRegions(svg);
        DrawTones(svg);
        svg.WriteEndElement();
    }

    private static string ColourOf(int measure) => Palette[measure % Palette.Length];

    private static double PanelTop(int measure) => PanelsTop + (measure * (ResponsePanel.Height + PanelGap));

    private double RowTop(int fault) => _rowsTop + (fault * RowHeight);

    private void DrawGrid(XmlWriter svg)
    {
        foreach (double decade in _axis.Decades())
        {
            double x = _axis.X(decade);
            double labelY = RowsBottom + DecadeLabelDrop;
            svg.Element("line", null, ("x1", x), ("x2", x), ("y1", GridTop), ("y2", RowsBottom + GridOverhang));
            svg.Element("text", Frequencies.Format(decade), ("x", x), ("y", labelY), ("text-anchor", "middle"));
        }
    }

    /// <summary>Each measure's entry in the legend, and its responses where there is a circuit.</summary>
    private void DrawMeasures(XmlWriter svg)
    {
        int places = Math.Max(LeastLegendPlaces, _regions.Measures.Count);
        foreach ((int measure, string name) in _regions.Measures.Index())
        {
            string colour = ColourOf(measure);
            double x = FrequencyAxis.Left + (measure * FrequencyAxis.Width / places);
            svg.Element("text", $"■ {name}", ("x", x), ("y", RowsBottom + LegendDrop), ("style", $"fill:{colour}"));
            if (_circuit is not null)
            {
                new ResponsePanel(_circuit, measure, _axis, PanelTop(measure)).Draw(svg, colour);
            }
        }
    }

    private void DrawRows(XmlWriter svg)
    {
        for (int fault = 0; fault < _rows; fault++)
        {
            svg.Element(
                "rect",
                null,
                ("x", FrequencyAxis.Left),
                ("y", RowTop(fault)),
                ("width", FrequencyAxis.Width),
                ("height", RowHeight),
                ("fill", fault % 2 == 0 ? StripeColour : "none")
            );
            svg.Element(
                "text",
                _regions.Faults[fault],
                ("x", FrequencyAxis.LabelsRight),
                ("y", RowTop(fault) + RowLabelBaseline),
                ("text-anchor", "end")
            );
        }
    }

    /// <summary>A bar for each region, in its measure's lane of its fault's row.</summary>
    private void DrawRegions(XmlWriter svg)
    {
        double laneHeight = (RowHeight - (2 * RowPadding)) / Math.Max(1, _regions.Measures.Count);
        foreach (Region region in _regions.All.Where(region => region.Fault < _rows))
        {
            double left = _axis.X(region.Low);
            double right = _axis.X(region.High);
            svg.Element(
                "rect",
                null,
                ("x", left),
                ("y", RowTop(region.Fault) + RowPadding + (region.Measure * laneHeight)),
                ("width", Math.Max(LeastBarWidth, right - left)),
                ("height", laneHeight),
                ("fill", ColourOf(region.Measure))
            );
        }
    }

    private void DrawTones(XmlWriter svg)
    {
        bool labelled = _plan.Tones.Count <= MostTonesLabelled;
        foreach (Tone tone in _plan.Tones.Take(MostTones))
        {
            DrawBand(svg, tone);
            double x = _axis.X(tone.Frequency);
            svg.Element("line", null, ("class", "tone"), ("x1", x), ("x2", x), ("y1", ToneLineTop), ("y2", RowsBottom));
            svg.Element(
                "text",
                labelled ? Frequencies.Format(tone.Frequency) : "",
                ("x", x),
                ("y", ToneLabelBaseline),
                ("text-anchor", "middle"),
                ("style", $"fill:{ToneColour}")
            );
        }
    }

    private void DrawBand(XmlWriter svg, Tone tone)
    {
        double left = _axis.X(tone.Low);
        double right = _axis.X(tone.High);
        svg.Element(
            "rect",
            null,
            ("x", left),
            ("y", GridTop),
            ("width", right - left),
            ("height", RowsBottom - GridTop),
            ("fill", ToneColour),
            ("opacity", 0.13)
        );
    }
}
