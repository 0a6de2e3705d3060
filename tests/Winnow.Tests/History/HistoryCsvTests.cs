using System.Text;
using CsCheck;
using Winnow.History;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Tests.History;

public sealed class HistoryCsvTests : IDisposable
{
    /// <summary>Short names of the characters that start formulas, quote, separate fields or end lines.</summary>
    private static readonly Gen<string> AwkwardNames = Gen.String[Gen.Char["=+-@'\",; \t\r\na"], 1, 6];

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("cycle,test,outcome,duration\n1,é,passed,0.25\n1,b,failed,1024.5\n")]
    [InlineData(
        "Nightly results\r\n\r\nDuration (s);Test Name;Build;Result\r\n0,25;é;1;PASS\r\n;;;\r\n1.024,5; b ;1;Failed"
    )]
    [InlineData("cycle\ttest\tstatus\tduration\r1\té\tOK\t250ms\r1\t\"b\"\terror\t0:17:04.5\r")]
    [InlineData("Id;Name;Duration;LastResults;Verdict;Cycle\n1;é;0.25;[1, 0];0;1\n2;b;1024.5;[];1;1\n")]
    [InlineData("cycle,test,outcome,duration_ms\n1,é,passed,250\n1,b,failed,\"1,024,500\"\n")]
    public void A_table_reads_the_same_however_it_was_saved(string content)
    {
        var first = new Attempt(new TestId("é"), Outcome.Passed, 0.25);
        var second = new Attempt(new TestId("b"), Outcome.Failed, 1024.5);
        Encoding[] encodings = [Encoding.UTF8, Encoding.Unicode, Encoding.Latin1];
        foreach (Encoding encoding in encodings)
        {
            File.WriteAllText(_box["h.csv"], content, encoding);

            CycleResults cycle = Assert.Single(HistoryCsv.Read(_box["h.csv"], warn: _ => { }));

            Assert.Equal([first, second], cycle.Attempts);
        }
    }

    [Theory]
    [InlineData("1,a,maybe,1", "h.csv:3: 'maybe' is not an outcome")]
    [InlineData("1,a,1,1", "h.csv:3: '1' is not an outcome")]
    [InlineData("1,a,passed,-1", "h.csv:3: '-1' is not a duration")]
    [InlineData("1,a,passed,\"1,078\"", "h.csv:3: the comma in '1,078' could mark decimals or thousands")]
    [InlineData("1,a,passed,0,5", "h.csv:3: the row has 5 fields")]
    [InlineData("1,,passed,1", "h.csv:3: the test is missing")]
    [InlineData("1,a\"b,passed,1\n1,c\"d,passed,1", "h.csv:3: a double quote is not closed")]
    public void A_bad_row_is_named_by_its_line(string row, string message)
    {
        string content = $"cycle,test,outcome,duration\n1,ok,passed,1\n{row}\n";

        InputException error = Assert.Throws<InputException>(() => Read(content));

        Assert.Contains(message, error.Message);
    }

    [Fact]
    public void A_missing_column_is_named()
    {
        InputException error = Assert.Throws<InputException>(() => Read("cycle,test,duration\n"));

        Assert.Contains("h.csv:1: the header lacks 'outcome'", error.Message);
    }

    [Fact]
    public void Any_name_comes_back_unchanged() =>
        AwkwardNames.Holds(name =>
        {
            CycleResults written = CycleWithEverythingNamed(name);

            CycleResults read = Assert.Single(Read(Write(written)));

            Assert.Equal(name, read.Cycle.Name);
            Assert.Equal(written.Attempts, read.Attempts);
        });

    [Fact]
    public void No_name_starts_a_formula() =>
        AwkwardNames.Holds(name =>
        {
            string table = Write(CycleWithEverythingNamed(name));

            string afterHeader = table.Split('\n', count: 2)[1];
            Assert.DoesNotMatch("^\"?[=+@\t\r-]", afterHeader);
        });

    [Fact]
    public void Damage_gives_an_answer_or_a_clear_error()
    {
        const string Sample = """
            cycle,test,outcome,duration,time,retry
            1,"a,b",passed,1.5,2026-01-01T00:00:00Z,0
            2,c,failed,2m,,1

            """;

        Laws.SurvivesDamage(Sample, path => ReadFile(path, warn: _ => { }));
    }

    private static CycleResults CycleWithEverythingNamed(string name)
    {
        var attempt = new Attempt(new TestId(name), Outcome.Failed, 0.1)
        {
            Agent = name,
            Retry = 1,
            Part = 2,
            Time = DateTimeOffset.FromUnixTimeMilliseconds(1_700_000_000_123),
        };
        return new CycleResults(new Cycle(name), [attempt]);
    }

    private static string Write(CycleResults cycle)
    {
        using var text = new StringWriter();
        HistoryCsv.Write([cycle], text);
        return text.ToString();
    }

    private static List<CycleResults> ReadFile(string path, Action<string> warn) => [.. HistoryCsv.Read(path, warn)];

    private List<CycleResults> Read(string content) => ReadFile(_box.Write("h.csv", content), Assert.Fail);
}
