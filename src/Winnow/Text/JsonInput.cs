using System.Globalization;

namespace Winnow.Text;

/// <summary>A value in a user's JSON file that knows its line. Comments and trailing commas are allowed.</summary>
/// <param name="path">The file.</param>
/// <param name="line">The line on which the value starts.</param>
/// <param name="value">A list or dictionary of such values, a string, a double, a bool or null.</param>
internal sealed class JsonInput(string path, int line, object? value)
{
    public int Line => line;

    public bool IsList => value is List<JsonInput>;

    public bool IsObject => value is OrderedDictionary<string, JsonInput>;

    public bool IsNumber => value is double;

    public bool IsText => value is string;

    public IReadOnlyList<JsonInput> Items =>
        value as List<JsonInput> ?? throw Error("a list is needed here", "write it in [brackets]");

    public OrderedDictionary<string, JsonInput> Fields =>
        value as OrderedDictionary<string, JsonInput>
        ?? throw Error("an object is needed here", "write it in {braces}");

    /// <summary>A name, which may be written as a number.</summary>
    public string Text =>
        value switch
        {
            string text => text,
            double number => number.ToString(CultureInfo.InvariantCulture),
            _ => throw Error("a name is needed here", "write it in quotes"),
        };

    public double Number => value as double? ?? throw Error("a number is needed here", "write it without quotes");

    /// <summary>A field; null where it is absent or null.</summary>
    public JsonInput? this[string name]
    {
        get
        {
            JsonInput? found = Fields.GetValueOrDefault(name);
            return found is { IsNull: false } ? found : null;
        }
    }

    private bool IsNull => value is null;

    private bool Boolean => value as bool? ?? throw Error("true or false is needed here", "write it without quotes");

    public static JsonInput Parse(string text, string path) => new JsonInputParser(text, path).Parse();

    public JsonInput Required(string name) => this[name] ?? throw Error($"'{name}' is missing", "add it");

    /// <summary>Refuses any field but these.</summary>
    public JsonInput Only(params string[] names)
    {
        string? unknown = Fields.Keys.FirstOrDefault(name => !names.Contains(name));
        if (unknown is not null)
        {
            throw Fields[unknown].Error($"unknown field {Wording.Quote(unknown)}", Wording.Suggest(unknown, names));
        }

        return this;
    }

    /// <summary>A field that is true or false, and false where it is absent.</summary>
    public bool Flag(string name) => this[name]?.Boolean ?? false;

    /// <summary>A field in seconds; null where it is absent.</summary>
    public double? Seconds(string name)
    {
        if (this[name] is not { } field)
        {
            return null;
        }

        double seconds = field.Number;
        if (seconds is not (>= 0 and <= Durations.MaxSeconds))
        {
            throw field.Error($"'{name}' is not a duration", "give seconds, from 0");
        }

        return seconds;
    }

    /// <summary>A field that lists names; empty where it is absent.</summary>
    public string[] Texts(string name)
    {
        if (this[name] is not { } field)
        {
            return [];
        }

        return [.. field.Items.Select(item => item.Text)];
    }

    public InputException Error(string cause, string remedy) => new(path, line, cause, remedy);
}
