using Winnow.Reporting;
using Winnow.Text;

namespace Winnow.Cli.Output;

/// <summary>
/// Draws a Gantt chart as text: a row of blocks for each agent and resource. Neighbouring tests alternate in shade.
/// </summary>
internal static class TerminalGantt
{
    /// <summary>Of a chart with more rows than this, those in the middle are left out.</summary>
    private const int MostRows = 40;

    // Widths in characters: of the time axis, and the most for a row's name.
    private const int AxisWidth = 72;
    private const int MostNameWidth = 24;

    /// <summary>Stands in for a length of zero seconds, by which a time could not be divided.</summary>
    private const double LeastLength = 1e-9;

    public static void Print(Gantt chart)
    {
        int[] shown = ShownRows(chart.Rows.Count);
        int longestName = shown.Max(row => chart.Rows[row].Name.Length);
        int nameWidth = Math.Min(MostNameWidth, longestName);
        foreach (int row in shown)
        {
            string name = chart.Rows[row].Name.PadRight(nameWidth)[..nameWidth];
            Piece[] cells = Cells(chart.Rows[row].Bars, chart.Length);
            Terminal.Out.Row([$"{name} ", .. cells]);
        }

        PrintAxis(nameWidth, chart.Length);
        int leftOut = chart.Rows.Count - shown.Length;
        if (leftOut > 0)
        {
            Terminal.Out.Line(($"{leftOut:N0} rows in the middle are not shown.", Tone.Faint));
        }
    }

    private static int[] ShownRows(int count)
    {
        int[] all = [.. Enumerable.Range(0, count)];
        if (count <= MostRows)
        {
            return all;
        }

        const int half = MostRows / 2;
        return [.. all[..half], .. all[^half..]];
    }

    private static Piece[] Cells(List<Bar> bars, double length)
    {
        var cells = new Piece[AxisWidth];
        Array.Fill(cells, ("·", Tone.Faint));
        for (int i = 0; i < bars.Count; i++)
        {
            Bar bar = bars[i];
            string block = i % 2 == 0 ? "█" : "▓";
            Tone tone = bar.Marked ? Tone.Notice : Tone.Plain;
            int from = Column(bar.Start, length);
            int to = Column(bar.End, length);
            cells.AsSpan(from..to).Fill((block, tone));
        }

        return cells;
    }

    private static int Column(double seconds, double length) =>
        (int)Math.Round(AxisWidth * seconds / Math.Max(length, LeastLength));

    private static void PrintAxis(int nameWidth, double length)
    {
        const string start = "0s";
        string margin = new(' ', nameWidth);
        string end = Durations.Format(length).PadLeft(AxisWidth - start.Length);
        Terminal.Out.Row(($"{margin} {start}{end}", Tone.Faint));
    }
}
