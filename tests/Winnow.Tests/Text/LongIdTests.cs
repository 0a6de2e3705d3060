using Winnow.Text;

namespace Winnow.Tests.Text;

public sealed class LongIdTests : IDisposable
{
    private static readonly string TooLong = new('x', Limits.MostIdCharacters + 1);

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("plan --tests", "a\nID\n")]
    [InlineData("record", "<testsuite><testcase name='ID'/></testsuite>")]
    [InlineData("history import", "cycle,test,outcome,duration\n1,ID,passed,1\n")]
    [InlineData("cover", "ID: item\n")]
    [InlineData("schedule --agents 1", "id,duration\nID,1\n")]
    public void A_file_with_an_id_past_the_limit_is_refused(string command, string content)
    {
        _box.Write("input", content.Replace("ID", TooLong));

        Finished refused = _box.Winnow([.. command.Split(' '), "input"]).Expect(2);

        Assert.Matches("^error: input.{0,300} characters, and the most is 1,000,000;", refused.Error);
    }

    [Theory]
    [InlineData("", 2)]
    [InlineData("1,a,passed,1\n", 3)]
    public void So_is_a_row_past_the_limit(string before, int line)
    {
        string file = _box.Write(
            "h.csv",
            $"cycle,test,outcome,duration\n{before}1,{new string('x', 17_000_000)},passed,1\n"
        );

        InputException error = Assert.Throws<InputException>(() => HistoryRows.Read(file));

        Assert.Contains($"h.csv:{line}: the row is longer than 16 million characters", error.Message);
    }

    [Fact]
    public void So_is_a_listing()
    {
        _box.Lab(["a", TooLong], "exit 0");

        Assert.Contains("the most is 1,000,000", _box.Winnow("run").Expect(2).Error);
        Assert.Empty(_box.TakeLog());
    }

    [Fact]
    public void An_id_that_no_command_line_can_hold_leaves_the_other_tests_their_results()
    {
        Needs.Require(OperatingSystem.IsLinux(), "Linux");
        _box.Lab(["a", TooLong[1..], "z"], "exit 0");

        _box.Winnow("run").Expect(3);

        Assert.Equal(["a", "z"], _box.Recorded().Intersect(["a", "z"]));
    }
}
