using Winnow.Analog.Tones;
using Winnow.Text;

namespace Winnow.Tests.Analog;

public sealed class RegionsTests
{
    [Fact]
    public void SavedRegionsAreReadBackWithTheirUndetectableFaults()
    {
        using var box = new Sandbox();
        using var text = new StringWriter();
        var saved = new Regions(["=R1:open", "C1:short"], ["v(a,b)"], [new Region(0, 0, 1.234, 1e3 / 3)]);
        saved.Write(text);

        Regions read = Regions.Read(box.Write("r.csv", text.ToString()), Assert.Fail);

        Assert.Equal(saved.All, read.All);
        Assert.Equal(saved.Faults, read.Faults);
        Assert.Equal(["v(a,b)"], read.Measures);
        Assert.Equal(["C1:short"], read.Undetectable());
    }

    [Theory]
    [InlineData("fault,low,high\na,1,2\nb,2kHz,300\n", 3, "reversed")]
    [InlineData("fault;low;high\na;2.000;3.000\nb;1,5;80\n", 2, "'3.000' could mark thousands")]
    public void ABadRegionNamesItsLine(string content, int line, string message)
    {
        using var box = new Sandbox();

        string error = box.Winnow("tones", box.Write("r.csv", content)).Expect(2).Error;

        Assert.Matches($"r.csv:{line}: .*{message}", error);
    }

    [Fact]
    public void DamagedRegionsGiveAnErrorOrAnAnswer()
    {
        const string Content = """
            fault,measure,low,high
            a,T1,1,80
            b,T2,0,1.5kHz
            b,T1,2e3,3e3
            c,,,

            """;

        Laws.SurvivesDamage(Content, path =>
        {
            Regions regions = Regions.Read(path, _ => { });
            ToneSolver.Solve(regions, new ToneOptions());
        });
    }
}
