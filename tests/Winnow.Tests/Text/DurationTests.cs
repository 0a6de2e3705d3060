using Winnow.Text;

namespace Winnow.Tests.Text;

public class DurationTests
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
}
