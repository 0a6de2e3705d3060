using System.Text;

namespace Winnow.Tests.Text;

/// <summary>Tables as spreadsheets save them.</summary>
public sealed class TableTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("Duration (min)", "1.5")]
    [InlineData("duration_ms", "90000")]
    [InlineData("DurationMs", "90000")]
    [InlineData("Elapsed [s]", "90")]
    [InlineData("Time", "90")]
    [InlineData("Duration,Time (s)", "90,12")]
    [InlineData("Time (ms)", "1m30s")]
    public void A_heading_may_give_the_unit(string heading, string value)
    {
        string path = _box.Write("h.csv", $"cycle,test,outcome,{heading}\n1,t,OK,{value}");

        Assert.Equal(["1 t Passed 90"], HistoryRows.Read(path));
    }

    // One launch checks both, as a code page holds for a whole process.
    [Theory]
    [InlineData("windows-1251", 1251, "Проверка")]
    [InlineData("cp932", 932, "表示")]
    public void A_named_code_page_is_used_and_a_total_row_is_no_test(string name, int codePage, string test)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage)!;
        File.WriteAllBytes(_box["p.csv"], encoding.GetBytes($"id;duration\r\n{test};1,5\r\nb;1\r\nTotal;2,5\r\n"));

        Finished run = _box.Winnow("schedule", "p.csv", "--agents", "1", "--encoding", name, "--json").Expect(0);

        Assert.Equal(["b", test], run.Tests().Order(StringComparer.Ordinal));
    }

    [Fact]
    public void An_error_in_the_first_row_names_its_line()
    {
        string path = _box.Write("h.csv", "title\ncycle,test,outcome\n1,a,huh\n");

        InputException error = Assert.Throws<InputException>(() => HistoryRows.Read(path));

        Assert.Contains("h.csv:3: ", error.Message);
    }
}
