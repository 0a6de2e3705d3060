using Winnow.Model;
using Winnow.Text;

namespace Winnow.Tests.Text;

public class TextTests
{
    [Theory]
    [InlineData("90s", 90)]
    [InlineData("10m", 600)]
    [InlineData("1h30m", 5400)]
    [InlineData("1.5 h", 5400)]
    [InlineData("250ms", 0.25)]
    [InlineData("2d", 172800)]
    public void Durations_are_read_with_their_units(string text, double seconds)
    {
        Assert.True(Durations.TryParse(text, out double read));
        Assert.Equal(seconds, read);
    }

    [Theory]
    [InlineData("")]
    [InlineData("10")]
    [InlineData("-5s")]
    [InlineData("1h30")]
    [InlineData("5 parsecs")]
    [InlineData("99999d")]
    public void A_duration_without_a_sound_number_and_unit_is_refused(string text) =>
        Assert.False(Durations.TryParse(text, out _));

    [Theory]
    [InlineData(0.0042, "4.2ms")]
    [InlineData(0.9996, "1s")]
    [InlineData(59.97, "1m")]
    [InlineData(61, "1m01s")]
    [InlineData(7190, "2h")]
    public void Durations_are_printed_without_carry_errors(double seconds, string text) =>
        Assert.Equal(text, Durations.Format(seconds));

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
    [InlineData("paint/*", "paint/a/b", true)]
    [InlineData("*[1]", "test[1]", true)]
    [InlineData("a*a", "a", false)]
    [InlineData("a?c", "abc", false)]
    [InlineData("*b*d", "abcd", true)]
    [InlineData("Paint/*", "paint/a", false)]
    public void Only_the_star_is_special_in_a_pattern(string pattern, string text, bool matches) =>
        Assert.Equal(matches, new Wildcard(pattern).Matches(text));
}
