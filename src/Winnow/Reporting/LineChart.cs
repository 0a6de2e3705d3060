using System.Globalization;
using System.Xml;

namespace Winnow.Reporting;

/// <summary>Shares from 0 to 1 against a number that starts at 0.</summary>
/// <param name="xTitle">What the horizontal axis shows.</param>
/// <param name="lines">The lines.</param>
internal sealed class LineChart(string xTitle, IReadOnlyList<Series> lines)
{
    // Sizes are in the units of the picture's view box.
    private const double PlotLeft = 52;
    private const double PlotTop = 10;
    private const double PlotWidth = 410;
    private const double PlotHeight = 200;
    private const double PlotRight = PlotLeft + PlotWidth;
    private const double PlotBottom = PlotTop + PlotHeight;
    private const double Width = PlotRight + 24;
    private const double Height = PlotBottom + 46;
    private const double XLabelBaseline = PlotBottom + 19;
    private const double XTitleBaseline = PlotBottom + 40;
    private const double YLabelEnd = PlotLeft - 7;
    private const double YLabelDrop = 4;
    private const int DotRadius = 3;

    /// <summary>A line with this many points is thinned evenly.</summary>
    private const int MostPoints = 400;

    /// <summary>A line with more points has no dots on them.</summary>
    private const int MostDots = 40;

    /// <summary>page.css has the colours <c>s0</c> to <c>s9</c>.</summary>
    private const int Colours = 10;

    private static readonly double[] GridShares = [0, 0.25, 0.5, 0.75, 1];

    private readonly double _largestX = LargestX(lines);

    public Func<double, string> FormatX { get; init; } = value => $"{value:#,0.###}";

    public Func<double, string> FormatY { get; init; } = share => $"{share * 100:0}%";

    public void WriteTo(Page page)
    {
        page.Within("svg", "lines", () => WritePicture(page));
        page.Legend(lines.Select((line, index) => (line.Name, StyleOf(index))));
    }

    private static double LargestX(IReadOnlyList<Series> lines)
    {
        double largest = lines.SelectMany(line => line.Points).Select(point => point.X).DefaultIfEmpty(1).Max();
        return Math.Max(Axis.ShortestLength, largest);
    }

    private static double Y(double share) => PlotTop + (PlotHeight * (1 - Math.Clamp(share, 0, 1)));

    private double X(double value) => PlotLeft + (PlotWidth * value / _largestX);

    private string StyleOf(int index) => lines[index].Guide ? "soft" : $"s{index % Colours}";

    private void WritePicture(Page page)
    {
        string names = string.Join(", ", lines.Select(line => line.Name));
        page.Html.Attributes(
            ("viewBox", $"0 0 {Width} {Height}"),
            ("role", "img"),
            ("aria-label", $"{names}, by {xTitle}")
        );
        WriteYAxis(page.Html);
        WriteXAxis(page.Html);
        foreach ((int index, Series line) in lines.Index())
        {
            page.Within("g", StyleOf(index), () => WriteSeries(page, line));
        }
    }

    private void WriteYAxis(XmlWriter svg)
    {
        foreach (double share in GridShares)
        {
            double y = Y(share);
            svg.Element("line", null, ("x1", PlotLeft), ("x2", PlotRight), ("y1", y), ("y2", y));
            svg.Element("text", FormatY(share), ("x", YLabelEnd), ("y", y + YLabelDrop), ("text-anchor", "end"));
        }
    }

    private void WriteXAxis(XmlWriter svg)
    {
        foreach (double tick in Axis.Ticks(_largestX))
        {
            svg.Element("text", FormatX(tick), ("x", X(tick)), ("y", XLabelBaseline), ("text-anchor", "middle"));
        }

        double middle = PlotLeft + (PlotWidth / 2);
        svg.Element("text", xTitle, ("x", middle), ("y", XTitleBaseline), ("text-anchor", "middle"));
    }

    private void WriteSeries(Page page, Series line)
    {
        int stride = 1 + (line.Points.Count / MostPoints);
        IEnumerable<string> corners = line.Points.Where((_, index) => index % stride == 0).Select(Coordinates);
        page.Html.Element(
            "polyline",
            null,
            ("class", line.Guide ? "guide" : null),
            ("points", string.Join(' ', corners))
        );
        if (line.Guide || line.Points.Count > MostDots)
        {
            return;
        }

        foreach ((double x, double y) in line.Points)
        {
            page.Within("circle", null, () =>
            {
                page.Html.Attributes(("cx", X(x)), ("cy", Y(y)), ("r", DotRadius));
                page.Html.Element("title", $"{line.Name}: {FormatY(y)} at {FormatX(x)}");
            });
        }
    }

    private string Coordinates((double X, double Y) point) =>
        string.Create(CultureInfo.InvariantCulture, $"{X(point.X):0.#},{Y(point.Y):0.#}");
}
