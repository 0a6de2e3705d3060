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
    [InlineData(false, "1,078", "the comma in '1,078'")]
    [InlineData(true, "2,5 1.078", "the point in '1.078'")]
    [InlineData(true, "1.078 2.078 2,5", "the point in '1.078'")]
    public void A_number_with_two_readings_is_refused(bool commaMarksDecimals, string numbers, string cause)
    {
        InputException error = Assert.Throws<InputException>(() => CheckAll(commaMarksDecimals, numbers));

        Assert.Contains(cause, error.Message);
    }

    [Theory]
    [InlineData(false, "2,5 1.078")]
    [InlineData(true, "1,078 0.078")]
    [InlineData(true, "1.078 2.5")]
    public void A_number_with_one_reading_is_accepted(bool commaMarksDecimals, string numbers) =>
        Assert.Null(Record.Exception(() => CheckAll(commaMarksDecimals, numbers)));

    private static void CheckAll(bool commaMarksDecimals, string numbers)
    {
        var ambiguity = new Numbers.AmbiguityCheck(commaMarksDecimals, new Place("table.csv", 1).Error);
        foreach (string number in numbers.Split(' '))
        {
            ambiguity.Check(number);
        }
    }
}
