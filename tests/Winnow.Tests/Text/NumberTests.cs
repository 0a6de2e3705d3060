using System.Text;
using Winnow.Text;

namespace Winnow.Tests.Text;

public class NumberTests
{
    [Theory]
    [InlineData("0,03", 0.03)]
    [InlineData("0,125", 0.125)]
    [InlineData("1,024.12", 1024.12)]
    [InlineData("1.024,12", 1024.12)]
    [InlineData("1 024,5", 1024.5)]
    [InlineData("1,000,000", 1e6)]
    [InlineData("1.5E-3", 0.0015)]
    public void Numbers_are_read_in_any_usual_notation(string text, double value)
    {
        Assert.True(Numbers.TryParse(text, out double read));
        Assert.Equal(value, read);
    }

    [Theory]
    [InlineData(';', "5.704|0.235|1,002.934", "5.704 0.235 1002.934")]
    [InlineData(';', "5,704|1.078|1.002,934", "5.704 1078 1002.934")]
    [InlineData(';', "1,078|12.5", "1078 12.5")]
    [InlineData(';', "2,5|1.078", "2.5 1078")]
    [InlineData(';', "1,078|2", "1.078 2")]
    [InlineData(';', "1.078|2", "1.078 2")]
    [InlineData(';', "1,078 ms|1,002.5 ms|1.5s", "1.078 1.0025 1.5")]
    [InlineData(',', "1,078|0.5", "1078 0.5")]
    [InlineData(',', "1,078|0,5", "1.078 0.5")]
    [InlineData(',', "2,5|1.5|1.078E+03", "2.5 1.5 1078")]
    [InlineData('\t', "1.078|1.000.000", "1078 1000000")]
    [InlineData('\t', "1,078|1 024,5", "1.078 1024.5")]
    public void A_column_has_one_format_whatever_the_order_of_its_rows(char separator, string cells, string seconds)
    {
        string[] column = cells.Split('|');

        Assert.Equal(seconds.Split(' '), Read(separator, column));
        Assert.Equal(seconds.Split(' ').Reverse(), Read(separator, column.Reverse()));
    }

    [Theory]
    [InlineData(',', "1,078|2", "no value in its column shows which")]
    [InlineData(';', "1,078|1.078", "no value in its column shows which")]
    [InlineData(';', "2,5|1.078|0.5", "both decimal points and decimal commas")]
    [InlineData(';', "2,5|0.5|1,078", "both decimal points and decimal commas")]
    public void A_number_with_two_readings_is_refused(char separator, string cells, string cause)
    {
        string[] column = cells.Split('|');

        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(separator, column)).Message);
        Assert.Contains(cause, Assert.Throws<InputException>(() => Read(separator, column.Reverse())).Message);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    public void The_value_that_shows_the_format_may_be_the_last_of_a_long_file(string encoding)
    {
        const int Rows = 20_000;
        using var box = new Sandbox();
        string rows = string.Concat(Enumerable.Repeat("1;é;passed;1,078\n", Rows));
        string text = $"cycle;test;outcome;duration\n{rows}1;z;passed;0.5\n";
        File.WriteAllText(box["h.csv"], text, Encoding.GetEncoding(encoding));

        List<string> read = HistoryRows.Read(box["h.csv"]);

        Assert.Equal([.. Enumerable.Repeat("1 é Passed 1078", Rows), "1 z Passed 0.5"], read);
    }

    private static List<string> Read(char separator, IEnumerable<string> cells)
    {
        var id = new Column(Required: true, "id");
        var duration = new Column(Required: true, "duration");
        string rows = string.Concat(cells.Select(cell => $"t{separator}\"{cell}\"\n"));
        using Table table = Table.Parse("t.csv", $"id{separator}duration\n{rows}", [id, duration]);
        var seconds = new List<string>();
        while (table.Next())
        {
            seconds.Add($"{table.Seconds(duration)}");
        }

        return seconds;
    }
}
