using System.Xml.Linq;

namespace Winnow.Tests.Scheduling;

public sealed class ScheduleChartTests : IDisposable
{
    /// <summary>The first test's name has markup and a control character in it.</summary>
    private const string Problem = "id,duration\n<script>\a&,3\nb,1\n";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_terminals_chart_has_a_row_to_scale_for_each_agent()
    {
        _box.Write("p.csv", Problem);

        string output = _box.Winnow("schedule", "p.csv", "--agents", "2").Expect(0).Out;

        Assert.Matches("agent-1 █{72}\nagent-2 █{24}·{48}\n", output);
    }

    [Fact]
    public void The_svg_chart_holds_names_as_text()
    {
        _box.Write("p.csv", Problem);

        _box.Winnow("schedule", "p.csv", "--agents", "2", "--svg", "g.svg").Expect(0);

        IEnumerable<string> texts = XDocument.Load(_box["g.svg"]).Descendants().Select(element => element.Value);
        Assert.Contains("<script>\uFFFD&: 0s to 3s", texts);
    }
}
