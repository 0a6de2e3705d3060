namespace Winnow.Text;

/// <summary>
/// A Prolog fact such as <c>test('t1', 20, [a, b]).</c> An argument is a string or an array of strings, and its place
/// counts from 0.
/// </summary>
internal sealed record Fact(string File, int Line, string Name, List<object> Arguments)
{
    public InputException Error(string cause, string remedy) => new(File, Line, cause, remedy);

    public string Text(int place) =>
        Arguments.ElementAtOrDefault(place) as string ?? throw WrongArgument(place, "a name or number");

    public string[] List(int place) =>
        Arguments.ElementAtOrDefault(place) as string[] ?? throw WrongArgument(place, "a list in brackets");

    public double Number(int place) => ParseNumber(Text(place));

    public double[] Numbers(int place) => Array.ConvertAll(List(place), ParseNumber);

    private double ParseNumber(string text)
    {
        if (!Winnow.Text.Numbers.TryParsePlain(text, out double value))
        {
            throw Error($"{Wording.Quote(text)} is not a number", "correct the fact");
        }

        return value;
    }

    private InputException WrongArgument(int place, string expected) =>
        Error($"argument {place + 1} of '{Name}' is missing or of the wrong kind", $"give {expected}");
}
