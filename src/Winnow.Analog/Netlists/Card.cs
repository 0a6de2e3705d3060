using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Analog.Netlists;

/// <summary>One statement of a netlist, with its continuation lines and without its comments.</summary>
internal sealed partial record Card(Place Place, string Text)
{
    /// <summary>What a subcircuit or an instance may write between its nodes and its parameters.</summary>
    private const string ParametersMark = "params:";

    /// <summary>Its words. Braces and quotes hold a word together, and <c>name = value</c> is one word.</summary>
    public string[] Words { get; } = SplitWords(Text);

    /// <summary>The first word, in lower case.</summary>
    public string Keyword => Words.FirstOrDefault("").ToLowerInvariant();

    /// <summary>The first letter, in lower case: one of the <see cref="Kinds"/>, or a dot for a directive.</summary>
    public char Kind => Keyword[0];

    public bool IsDirective => Kind == '.';

    /// <summary>The words before any settings.</summary>
    public string[] Positional => [.. Words.TakeWhile(word => !StartsSettings(word))];

    /// <summary>For an instance: the subcircuit that it is of.</summary>
    public string SubcircuitName => Positional.LastOrDefault("");

    /// <summary>The words of the form <c>name=value</c>.</summary>
    public IEnumerable<Setting> Settings => Words.Where(word => word.Contains('=')).Select(ReadSetting);

    private static string[] SplitWords(string text)
    {
        string tightened = EqualsSign().Replace(text, "=");
        return [.. Word().Matches(tightened).Select(word => word.Value)];
    }

    private static bool StartsSettings(string word) =>
        word.Contains('=') || word.Equals(ParametersMark, StringComparison.OrdinalIgnoreCase);

    private static Setting ReadSetting(string word)
    {
        string[] sides = word.Split('=', 2);
        string name = sides[0].ToLowerInvariant().Replace(ParametersMark, "", StringComparison.Ordinal);
        return new Setting(name, sides[1]);
    }

    [GeneratedRegex("""(\{[^}]*\}|'[^']*'|"[^"]*"|[^\s,])+""")]
    private static partial Regex Word();

    [GeneratedRegex(@"\s*=\s*")]
    private static partial Regex EqualsSign();
}

/// <summary>A word of the form <c>name=value</c>. The name is in lower case, and the value is as written.</summary>
internal sealed record Setting(string Name, string Value);
