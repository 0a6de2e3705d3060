namespace Winnow.Text;

/// <summary>Limits that every source of tests shares.</summary>
internal static class Limits
{
    /// <summary>An id is held, stored and printed many times over. Generated ids stay far below this.</summary>
    public const int MostIdCharacters = 1_000_000;

    private const string Remedy = "shorten it, or check that this is what names the tests";

    /// <summary>Gives the id, unless it is too long.</summary>
    public static string RequireIdLength(string id)
    {
        return id.Length <= MostIdCharacters ? id : throw Unplaced(TooLong(id));

        static InputException Unplaced(string cause) =>
            new(cause, Remedy) { InFile = path => new InputException(path, cause, Remedy) };
    }

    /// <inheritdoc cref="RequireIdLength(string)"/>
    public static string RequireIdLength(string id, string path, int line) =>
        id.Length <= MostIdCharacters ? id : throw new InputException(path, line, TooLong(id), Remedy);

    private static string TooLong(string id) =>
        $"the id {Wording.Quote(id)} has {id.Length:N0} characters, and the most is {MostIdCharacters:N0}";
}
