namespace Winnow.Runners.Shared;

/// <summary>Writes the values in the tables that <c>init</c> makes.</summary>
internal static class TomlValue
{
    /// <summary>A TOML string.</summary>
    public static string Quote(string text) => $"\"{string.Concat(text.Select(Escape))}\"";

    /// <summary>A TOML list of strings.</summary>
    public static string List(IEnumerable<string> values) => $"[{string.Join(", ", values.Select(Quote))}]";

    private static string Escape(char character)
    {
        if (character is '"' or '\\')
        {
            return $"\\{character}";
        }

        return char.IsControl(character) ? $"\\u{(int)character:X4}" : $"{character}";
    }
}
