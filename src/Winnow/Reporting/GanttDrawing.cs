using System.Xml;
using Winnow.Text;

namespace Winnow.Reporting;

/// <summary>
/// Draws a <see cref="Gantt"/> chart, with the rows' names on the left and the time axis below. Sizes are in the units
/// of the picture's view box.
/// </summary>
internal sealed class GanttDrawing
{
    /// <summary>A chart with more rows shows half this many from each end.</summary>
    private const int MostRows = 200;

    /// <summary>The cells, over all rows, into which time is divided. Bars within a cell's time are joined.</summary>
    private const int MostCells = 10_000;

    private const double PlotWidth = 800;
    private const double RightMargin = 30;

    private const int AxisHeight = 24;
    private const int TickLength = 4;
    private const int TickLabelBaseline = 18;

    private const int RowHeight = 20;
    private const int MostRowNameCharacters = 24;
    private const int RowNameCharacterWidth = 7;
    private const int RowNamePadding = 6;
    private const int RowNameBaseline = 14;

    /// <summary>The space above a bar in its row, and below it.</summary>
    private const int BarMargin = 2;

    /// <summary>Cut from the end of a bar, to set it apart from the next.</summary>
    private const double BarGap = 0.8;

    private const double NarrowestBar = 0.6;
    private const double BarNameCharacterWidth = 5.8;
    private const int BarNamePadding = 4;
    private const double BarNameBaseline = 13.5;

    private const string Styles =
        ".gantt{font:12px system-ui,sans-serif}"
        + ".gantt text{fill:var(--soft,#6b7480)}"
        + ".gantt .name{font-size:10px;fill:var(--card,#fff);pointer-events:none}"
        + ".gantt line{stroke:var(--rule,#8884)}"
        + ".gantt rect{fill:var(--accent,#4c8bd9)}"
        + ".gantt .marked{fill:var(--mark,#e08a2e)}";

    private readonly XmlWriter _svg;
    private readonly List<(string Name, List<Bar> Bars)> _rows;
    private readonly double _seconds;
    private readonly double _widthOfSecond;
    private readonly double _plotLeft;
    private readonly double _plotBottom;

    public GanttDrawing(Gantt chart, XmlWriter svg)
    {
        _svg = svg;
        _rows = chart.Rows;
        if (_rows.Count > MostRows)
        {
            _rows = [.. _rows.Take(MostRows / 2), .. _rows.TakeLast(MostRows / 2)];
        }

        _seconds = chart.Length;
        _widthOfSecond = PlotWidth / Math.Max(_seconds, Axis.ShortestLength);

        int longestName = _rows.Select(row => Shorten(row.Name).Length).DefaultIfEmpty().Max();
        _plotLeft = (2 * RowNamePadding) + (RowNameCharacterWidth * longestName);
        _plotBottom = RowHeight * _rows.Count;
    }

    public void Write()
    {
        _svg.WriteStartElement("svg", "http://www.w3.org/2000/svg");
        _svg.Attributes(
            ("viewBox", $"0 0 {_plotLeft + PlotWidth + RightMargin} {_plotBottom + AxisHeight}"),
            ("class", "gantt"),
            ("role", "img"),
            ("aria-label", "Schedule")
        );
        _svg.Element("style", Styles);
        WriteTimeAxis();
        for (int row = 0; row < _rows.Count; row++)
        {
            WriteRow(_rows[row].Name, _rows[row].Bars, top: row * RowHeight);
        }

        _svg.WriteEndElement();
    }

    private static string Shorten(string name) =>
        name.Length > MostRowNameCharacters ? $"{name[..(MostRowNameCharacters - 1)]}…" : name;

    private static Bar Join(List<Bar> bars)
    {
        if (bars.Count == 1)
        {
            return bars[0];
        }

        double end = bars.Max(bar => bar.End);
        bool marked = bars.Exists(bar => bar.Marked);
        return new Bar($"{bars.Count:N0} tests", bars[0].Start, end, marked);
    }

    /// <summary>Joins neighbours that are too short to see, which bounds the size of the picture.</summary>
    private IEnumerable<Bar> JoinShortBars(List<Bar> bars)
    {
        double cells = Math.Min(MostCells, _rows.Count * PlotWidth);
        double cellSeconds = _seconds * _rows.Count / cells;
        int first = 0;
        while (first < bars.Count)
        {
            int next = first + 1;
            while (next < bars.Count && bars[next].End - bars[first].Start <= cellSeconds)
            {
                next++;
            }

            yield return Join(bars[first..next]);
            first = next;
        }
    }

    private double X(double seconds) => _plotLeft + (seconds * _widthOfSecond);

    private void WriteTimeAxis()
    {
        double labelY = _plotBottom + TickLabelBaseline;
        foreach (double tick in Axis.TimeTicks(_seconds))
        {
            double x = X(tick);
            _svg.Element("line", null, ("x1", x), ("x2", x), ("y1", 0), ("y2", _plotBottom + TickLength));
            _svg.Element("text", Durations.Format(tick), ("x", x), ("y", labelY), ("text-anchor", "middle"));
        }
    }

    private void WriteRow(string name, List<Bar> bars, int top)
    {
        double nameEnd = _plotLeft - RowNamePadding;
        _svg.Element("text", Shorten(name), ("x", nameEnd), ("y", top + RowNameBaseline), ("text-anchor", "end"));
        foreach (Bar bar in JoinShortBars(bars))
        {
            WriteBar(bar, top);
        }
    }

    private void WriteBar(Bar bar, int top)
    {
        double left = X(bar.Start);
        double width = bar.Duration * _widthOfSecond;
        _svg.WriteStartElement("rect");
        _svg.Attributes(
            ("x", left),
            ("y", top + BarMargin),
            ("width", Math.Max(NarrowestBar, width - BarGap)),
            ("height", RowHeight - (2 * BarMargin)),
            ("class", bar.Marked ? "marked" : null)
        );
        _svg.Element("title", $"{bar.Name}: {Durations.Format(bar.Start)} to {Durations.Format(bar.End)}");
        _svg.WriteEndElement();

        double nameWidth = (2 * BarNamePadding) + (BarNameCharacterWidth * bar.Name.Length);
        if (width > nameWidth)
        {
            double nameStart = left + BarNamePadding;
            _svg.Element("text", bar.Name, ("class", "name"), ("x", nameStart), ("y", top + BarNameBaseline));
        }
    }
}
