using System.Globalization;
using System.Xml;

namespace Winnow.Reporting;

/// <summary>A line of a <see cref="LineChart"/>. A guide is a dashed reference.</summary>
internal sealed record Series(string Name, IReadOnlyList<(double X, double Y)> Points, bool Guide = false);

/// <summary>Shares from 0 to 1 against a number that starts at 0.</summary>
/// <param name="Across">What the horizontal axis shows.</param>
/// <param name="Lines">The lines.</param>
internal sealed record LineChart(string Across, IReadOnlyList<Series> Lines)
{
    private const double Left = 52;
    private const double Top = 10;
    private const double Width = 410;
    private const double Height = 200;
    private const int MostPoints = 400;
    private const int MostDots = 40;

    public Func<double, string> FormatX { get; init; } = value => $"{value:#,0.###}";

    public Func<double, string> FormatY { get; init; } = share => $"{share * 100:0}%";

    public void WriteTo(Page page)
    {
        XmlWriter svg = page.Html;
        double end = Math.Max(
            1e-9,
            Lines.SelectMany(line => line.Points).Select(point => point.X).DefaultIfEmpty(1).Max()
        );
        double X(double value) => Left + (Width * value / end);
        static double Y(double share) => Top + (Height * (1 - Math.Clamp(share, 0, 1)));
        string Style(int place) => Lines[place].Guide ? "soft" : $"s{place % 10}";
        page.Within("svg", "lines", () =>
        {
            svg.Attributes(
                ("viewBox", $"0 0 {Left + Width + 24} {Top + Height + 46}"),
                ("role", "img"),
                ("aria-label", $"{string.Join(", ", Lines.Select(line => line.Name))}, by {Across}")
            );
            foreach (double share in new[] { 0, 0.25, 0.5, 0.75, 1 })
            {
                svg.Element("line", null, ("x1", Left), ("x2", Left + Width), ("y1", Y(share)), ("y2", Y(share)));
                svg.Element("text", FormatY(share), ("x", Left - 7), ("y", Y(share) + 4), ("text-anchor", "end"));
            }

            Axis.Ticks(end)
                .ToList()
                .ForEach(tick =>
                    svg.Element(
                        "text",
                        FormatX(tick),
                        ("x", X(tick)),
                        ("y", Top + Height + 19),
                        ("text-anchor", "middle")
                    )
                );
            svg.Element("text", Across, ("x", Left + (Width / 2)), ("y", Top + Height + 40), ("text-anchor", "middle"));
            foreach ((int place, Series line) in Lines.Index())
            {
                page.Within("g", Style(place), () =>
                {
                    IEnumerable<(double X, double Y)> points = line.Points.Where(
                        (_, index) => index % (1 + (line.Points.Count / MostPoints)) == 0
                    );
                    svg.Element(
                        "polyline",
                        null,
                        ("class", line.Guide ? "guide" : null),
                        (
                            "points",
                            string.Join(
                                ' ',
                                points.Select(point =>
                                    string.Create(CultureInfo.InvariantCulture, $"{X(point.X):0.#},{Y(point.Y):0.#}")
                                )
                            )
                        )
                    );
                    foreach ((double x, double y) in line.Guide || line.Points.Count > MostDots ? [] : line.Points)
                    {
                        page.Within("circle", null, () =>
                        {
                            svg.Attributes(("cx", X(x)), ("cy", Y(y)), ("r", 3));
                            svg.Element("title", $"{line.Name}: {FormatY(y)} at {FormatX(x)}");
                        });
                    }
                });
            }
        });
        page.Legend(Lines.Select((line, place) => (line.Name, Style(place))));
    }
}
