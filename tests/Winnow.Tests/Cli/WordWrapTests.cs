using Winnow.Cli.Output;

namespace Winnow.Tests.Cli;

public sealed class WordWrapTests
{
    [Theory]
    [InlineData("", "")]
    [InlineData("fits in 10", "fits in 10")]
    [InlineData("one two three four five", "one two|  three|  four|  five")]
    [InlineData("see tests/a_long_name.py now", "see|  tests/a_long_name.py|  now")]
    [InlineData("   a_very_long_word", "   a_very_long_word")]
    public void A_line_breaks_between_words(string text, string expected)
    {
        IEnumerable<string> lines = WordWrap
            .Break([text], width: 10)
            .Select(line => string.Concat(line.Select(piece => piece.Text)));

        Assert.Equal(expected, string.Join('|', lines));
    }

    [Fact]
    public void A_piece_keeps_its_tone_across_a_break()
    {
        List<Piece[]> lines = WordWrap.Break(["ok: ", ("four more", Tone.Bad)], width: 10);

        Assert.Equal([new Piece("four", Tone.Bad), new Piece("more", Tone.Bad)], lines.Select(line => line[^1]));
    }

    [Fact]
    public void A_terminal_gets_lines_of_its_own_width()
    {
        const int Columns = 40;
        const string KeypadMode = "\e[?1h\e=";
        Needs.Require(OperatingSystem.IsLinux(), "Linux");
        Needs.Program("script");
        using var box = new Sandbox
        {
            Variables =
            {
                ["CI"] = "",
                ["NO_COLOR"] = "1",
                ["TERM"] = "xterm",
            },
        };
        string tool = string.Join(' ', Sandbox.Tool.Select(word => $"'{word}'"));

        Finished run = box.Program(
                "sh",
                "-c",
                "script -qec \"$0\" /dev/null < /dev/null",
                $"stty cols {Columns}; {tool} run"
            )
            .Expect(2);

        string[] lines = run.Out.Replace(KeypadMode, "").Split("\r\n", StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal("error: there is no winnow.toml in this", lines[0]);
        Assert.All(lines, line => Assert.InRange(line.Length, 1, Columns));
    }
}
