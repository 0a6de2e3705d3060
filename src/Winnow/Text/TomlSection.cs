using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Winnow.Text;

/// <summary>A TOML table whose values remember their lines, and which refuses keys that nobody expects.</summary>
internal sealed class TomlSection(Place place)
{
    private readonly Dictionary<string, (object Value, Place Place)> _entries = [];

    public Place Place => place;

    public IEnumerable<string> Keys => _entries.Keys;

    public static TomlSection Parse(string text, string path)
    {
        DocumentSyntax document;
        try
        {
            document = SyntaxParser.Parse(text.ReplaceLineEndings("\n"), path, validate: true);
        }
        catch (TomlException error)
        {
            throw new InputException(
                path,
                error.Line ?? 1,
                $"this is not valid TOML: {error.Message.Split(" Change Toml")[0]}",
                "correct the line"
            );
        }

        if (document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error) is { } first)
        {
            throw new InputException(
                path,
                first.Span.Start.Line + 1,
                $"this is not valid TOML: {first.Message.Split(" Change Toml")[0]}",
                "correct the line; text needs quotes, and a backslash needs 'single' ones"
            );
        }

        var root = new TomlSection(new Place(path, 1));
        root.Add(document.KeyValues);
        foreach (TableSyntaxBase table in document.Tables)
        {
            (TomlSection parent, string name) = root.Descend(table.Name!);
            Place at = root.At(table);
            TomlSection section = table is TableArraySyntax ? new TomlSection(at) : parent.Child(name, at);
            if (table is TableArraySyntax)
            {
                parent._entries.TryAdd(name, (new List<object>(), at));
                (parent._entries[name].Value as List<object> ?? throw Twice(name, at)).Add(section);
            }

            section.Add(table.Items);
        }

        return root;
    }

    public TomlSection Only(params string[] keys) =>
        _entries.Keys.FirstOrDefault(key => !keys.Contains(key)) is { } unknown
            ? throw Of(unknown).Error($"unknown key {Wording.Quote(unknown)}", Wording.Suggest(unknown, keys))
            : this;

    public bool Has(string key) => _entries.ContainsKey(key);

    /// <summary>Where a key stands, or else the table.</summary>
    public Place Of(string key) => _entries.TryGetValue(key, out var entry) ? entry.Place : place;

    public string? String(string key) => Get<string>(key, $"write {key} = \"...\"");

    public string RequiredString(string key) =>
        String(key) is { Length: > 0 } text ? text : throw Of(key).Error($"'{key}' is missing", $"add {key} = \"...\"");

    public bool? Flag(string key) =>
        Has(key)
            ? (_entries[key].Value as bool? ?? throw Wrong(key, $"write {key} = true or false, without quotes"))
            : null;

    public int? Integer(string key, int least, int most) =>
        !Has(key) ? null
        : _entries[key].Value is long value && value >= least && value <= most ? (int)value
        : throw Wrong(key, $"give a whole number from {least} to {most}, without quotes");

    public double? Number(string key, double least, double most) =>
        !Has(key) ? null
        : (_entries[key].Value as double? ?? _entries[key].Value as long?) is { } value
        && value >= least
        && value <= most
            ? value
        : throw Wrong(key, $"give a number from {least} to {most}, without quotes");

    public TimeSpan? Duration(string key) =>
        !Has(key) ? null
        : _entries[key].Value is string text && Durations.TryParse(text, out double seconds) && seconds > 0
            ? TimeSpan.FromSeconds(seconds)
        : throw Wrong(key, $"{Durations.Hint}, in quotes");

    public string[]? Strings(string key) =>
        List<string>(key, $"write a list of quoted values, such as {key} = [\"a\", \"b\"]");

    public TomlSection Table(string key) =>
        Get<TomlSection>(key, $"write it as a [{key}] table") ?? new TomlSection(place);

    public TomlSection[] Tables(string key) =>
        List<TomlSection>(key, $"start each with [[{key}]], in double brackets") ?? [];

    private static InputException Twice(string key, Place at) =>
        at.Error($"{Wording.Quote(key)} is set twice", "remove one");

    private static string Name(BareKeyOrStringValueSyntax? key) =>
        (key as BareKeySyntax)?.Key?.Text ?? (key as StringValueSyntax)?.Value ?? "";

    private T? Get<T>(string key, string remedy)
        where T : class => Has(key) ? _entries[key].Value as T ?? throw Wrong(key, remedy) : null;

    private T[]? List<T>(string key, string remedy)
        where T : class =>
        Get<List<object>>(key, remedy)?.Select(item => item as T ?? throw Wrong(key, remedy)).ToArray();

    private InputException Wrong(string key, string remedy) =>
        Of(key).Error($"the value of {Wording.Quote(key)} cannot be used", remedy);

    private Place At(SyntaxNode node) => place with { Line = node.Span.Start.Line + 1 };

    private void Add(IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (KeyValueSyntax pair in pairs)
        {
            (TomlSection parent, string name) = Descend(pair.Key!);
            if (!parent._entries.TryAdd(name, (Convert(pair.Value!), At(pair.Key!))))
            {
                throw Twice(name, At(pair.Key!));
            }
        }
    }

    /// <summary>Follows a dotted key to the table that holds its last part.</summary>
    private (TomlSection Parent, string Name) Descend(KeySyntax key)
    {
        (TomlSection parent, string name) = (this, Name(key.Key));
        foreach (DottedKeyItemSyntax part in key.DotKeys)
        {
            (parent, name) = (parent.Child(name, At(key)), Name(part.Key));
        }

        return (parent, name);
    }

    private TomlSection Child(string name, Place at)
    {
        _entries.TryAdd(name, (new TomlSection(at), at));
        object value = _entries[name].Value;
        return value as TomlSection ?? (value as List<object>)?.LastOrDefault() as TomlSection ?? throw Twice(name, at);
    }

    private object Convert(ValueSyntax value)
    {
        if (value is InlineTableSyntax inline)
        {
            var section = new TomlSection(At(value));
            section.Add(inline.Items.Select(item => item.KeyValue!));
            return section;
        }

        return value switch
        {
            StringValueSyntax text => text.Value ?? "",
            IntegerValueSyntax integer => integer.Value,
            FloatValueSyntax number => number.Value,
            BooleanValueSyntax flag => flag.Value,
            ArraySyntax array => array.Items.Select(item => Convert(item.Value!)).ToList(),
            _ => value,
        };
    }
}
