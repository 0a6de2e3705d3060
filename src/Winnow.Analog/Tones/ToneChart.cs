using System.Globalization;
using System.Xml;
using Winnow.Reporting;

namespace Winnow.Analog.Tones;

/// <summary>A picture over a logarithmic frequency axis: each measure's responses where there is a circuit, then each fault's regions, and the tones through all.</summary>
internal sealed class ToneChart(Regions regions, TonePlan plan, CircuitTest? circuit)
{
    private const double Left = 130;
    private const double Width = 740;
    private const double PanelHeight = 170;
    private const double RowHeight = 16;
    private const int MostRows = 150;
    private const int MostCurves = 100;
    private const int MostTones = 200;

    private static readonly string[] Colours = ["#4c8bd9", "#3fa573", "#9b6fd0", "#c9605f", "#a8913a", "#3fa1ad"];

    private readonly double _from = circuit?.Sweep.Frequencies[0]
        ?? regions.All.Select(region => region.Low > 0 ? region.Low : region.High / 100).DefaultIfEmpty(1).Min();
    private readonly double _to = circuit?.Sweep.Frequencies[^1]
        ?? regions.All.Select(region => region.High).DefaultIfEmpty(10).Max();

    public void WriteSvg(TextWriter output)
    {
        using var svg = XmlWriter.Create(output, new XmlWriterSettings { OmitXmlDeclaration = true });
        int rows = Math.Min(regions.Faults.Count, MostRows);
        double top = 24 + (circuit is null ? 0 : regions.Measures.Count * (PanelHeight + 16));
        double bottom = top + (rows * RowHeight);
        svg.WriteStartElement("svg", "http://www.w3.org/2000/svg");
        svg.Attributes(
            ("viewBox", $"0 0 {Left + Width + 40} {bottom + 44}"),
            ("class", "tones"),
            ("role", "img"),
            ("aria-label", "Detection regions and tones")
        );
        svg.Element(
            "style",
            ".tones{font:11px system-ui,sans-serif}.tones text{fill:var(--soft,#6b7480)}.tones line{stroke:#8884}.tones polyline{fill:none}.tones .tone{stroke:#e08a2e;stroke-width:1.5}"
        );
        for (
            double decade = Math.Pow(10, Math.Ceiling(Math.Log10(_from) - 1e-9));
            decade <= _to * 1.000001;
            decade *= 10
        )
        {
            svg.Element("line", null, ("x1", X(decade)), ("x2", X(decade)), ("y1", 20), ("y2", bottom + 4));
            svg.Element(
                "text",
                Frequencies.Format(decade),
                ("x", X(decade)),
                ("y", bottom + 17),
                ("text-anchor", "middle")
            );
        }

        for (int measure = 0; measure < regions.Measures.Count; measure++)
        {
            svg.Element(
                "text",
                $"■ {regions.Measures[measure]}",
                ("x", Left + (measure * Width / Math.Max(4, regions.Measures.Count))),
                ("y", bottom + 37),
                ("style", $"fill:{Colours[measure % Colours.Length]}")
            );
            if (circuit is not null)
            {
                Panel(svg, circuit, measure, 24 + (measure * (PanelHeight + 16)));
            }
        }

        for (int fault = 0; fault < rows; fault++)
        {
            svg.Element(
                "rect",
                null,
                ("x", Left),
                ("y", top + (fault * RowHeight)),
                ("width", Width),
                ("height", RowHeight),
                ("fill", fault % 2 == 0 ? "#88888818" : "none")
            );
            svg.Element(
                "text",
                regions.Faults[fault],
                ("x", Left - 6),
                ("y", top + (fault * RowHeight) + 11),
                ("text-anchor", "end")
            );
        }

        double lane = (RowHeight - 4) / Math.Max(1, regions.Measures.Count);
        foreach (Region region in regions.All.Where(region => region.Fault < rows))
        {
            svg.Element(
                "rect",
                null,
                ("x", X(region.Low)),
                ("y", top + (region.Fault * RowHeight) + 2 + (region.Measure * lane)),
                ("width", Math.Max(0.7, X(region.High) - X(region.Low))),
                ("height", lane),
                ("fill", Colours[region.Measure % Colours.Length])
            );
        }

        foreach (Tone tone in plan.Tones.Take(MostTones))
        {
            svg.Element(
                "rect",
                null,
                ("x", X(tone.Low)),
                ("y", 20),
                ("width", X(tone.High) - X(tone.Low)),
                ("height", bottom - 20),
                ("fill", "#e08a2e"),
                ("opacity", 0.13)
            );
            svg.Element(
                "line",
                null,
                ("class", "tone"),
                ("x1", X(tone.Frequency)),
                ("x2", X(tone.Frequency)),
                ("y1", 16),
                ("y2", bottom)
            );
            svg.Element(
                "text",
                plan.Tones.Count <= 10 ? Frequencies.Format(tone.Frequency) : "",
                ("x", X(tone.Frequency)),
                ("y", 12),
                ("text-anchor", "middle"),
                ("style", "fill:#e08a2e")
            );
        }

        svg.WriteEndElement();
    }

    private double X(double hertz) => Left + (Width * Math.Log(Math.Max(hertz, _from) / _from) / Math.Log(_to / _from));

    /// <summary>The fault-free response inside the band that passes, and each fault's in grey. Those far above it are cut off.</summary>
    private void Panel(XmlWriter svg, CircuitTest test, int measure, double top)
    {
        double[,,] volts = test.Sweep.Magnitudes;
        int count = test.Sweep.Frequencies.Length;
        int[] points =
        [
            .. Enumerable.Range(0, count).Where(point => point % (1 + (count / 400)) == 0 || point == count - 1),
        ];
        double ceiling = Math.Max(6 * test.Threshold, 1.6 * points.Max(point => volts[0, measure, point]));
        double Y(double value) => top + (PanelHeight * (1 - Math.Clamp(value / ceiling, 0, 1)));
        string Path(int variant, double offset, IEnumerable<int> along) =>
            string.Join(
                ' ',
                along.Select(point =>
                    string.Create(
                        CultureInfo.InvariantCulture,
                        $"{X(test.Sweep.Frequencies[point]):0.#},{Y(volts[variant, measure, point] + offset):0.#}"
                    )
                )
            );
        foreach (double tick in Axis.Ticks(ceiling))
        {
            svg.Element("text", $"{tick:G3} V", ("x", Left - 6), ("y", Y(tick) + 4), ("text-anchor", "end"));
        }

        svg.Element(
            "polygon",
            null,
            ("points", $"{Path(0, test.Threshold, points)} {Path(0, -test.Threshold, points.Reverse())}"),
            ("fill", Colours[measure % Colours.Length]),
            ("opacity", 0.2)
        );
        for (int variant = Math.Min(regions.Faults.Count, MostCurves); variant >= 0; variant--)
        {
            svg.WriteStartElement("polyline");
            svg.Attributes(
                ("points", Path(variant, 0, points)),
                ("stroke", variant == 0 ? Colours[measure % Colours.Length] : "#8888"),
                ("stroke-width", variant == 0 ? 2 : 0.8)
            );
            svg.Element("title", variant == 0 ? "fault-free" : regions.Faults[variant - 1]);
            svg.WriteEndElement();
        }
    }
}
