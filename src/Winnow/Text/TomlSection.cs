namespace Winnow.Text;

/// <summary>
/// A TOML table whose values remember their lines, and which refuses keys that nobody expects. Unless a reader says
/// otherwise, it gives null for an absent key, and refuses a value of the wrong kind.
/// </summary>
internal sealed class TomlSection(Place place)
{
    private readonly Dictionary<string, Entry> _entries = [];

    public Place Place => place;

    public IEnumerable<string> Keys => _entries.Keys;

    public static TomlSection Parse(string text, string path) => new TomlParser(path).Parse(text);

    /// <summary>Refuses any key but these.</summary>
    public TomlSection Only(params string[] keys)
    {
        string? unknown = _entries.Keys.FirstOrDefault(key => !keys.Contains(key));
        if (unknown is not null)
        {
            throw Of(unknown).Error($"unknown key {Wording.Quote(unknown)}", Wording.Suggest(unknown, keys));
        }

        return this;
    }

    public bool Has(string key) => _entries.ContainsKey(key);

    /// <summary>Where a key stands, or else the table.</summary>
    public Place Of(string key) => _entries.TryGetValue(key, out Entry? entry) ? entry.Place : place;

    public string? String(string key) => Get<string>(key, $"write {key} = \"...\"");

    /// <summary>Text that must be there, and not empty.</summary>
    public string RequiredString(string key)
    {
        string? text = String(key);
        if (string.IsNullOrEmpty(text))
        {
            throw Of(key).Error($"'{key}' is missing", $"add {key} = \"...\"");
        }

        return text;
    }

    public bool? Flag(string key) =>
        ValueOf(key) switch
        {
            null => null,
            bool flag => flag,
            _ => throw Unusable(key, $"write {key} = true or false, without quotes"),
        };

    public int? Integer(string key, int least, int most) =>
        ValueOf(key) switch
        {
            null => null,
            long whole when whole >= least && whole <= most => (int)whole,
            _ => throw Unusable(key, $"give a whole number from {least} to {most}, without quotes"),
        };

    public double? Number(string key, double least, double most) =>
        ValueOf(key) switch
        {
            null => null,
            long whole when whole >= least && whole <= most => whole,
            double number when number >= least && number <= most => number,
            _ => throw Unusable(key, $"give a number from {least} to {most}, without quotes"),
        };

    public TimeSpan? Duration(string key)
    {
        object? value = ValueOf(key);
        if (value is null)
        {
            return null;
        }

        if (value is string text && Durations.TryParse(text, out double seconds) && seconds > 0)
        {
            return TimeSpan.FromSeconds(seconds);
        }

        throw Unusable(key, $"{Durations.Hint}, in quotes");
    }

    public string[]? Strings(string key) =>
        GetList<string>(key, $"write a list of quoted values, such as {key} = [\"a\", \"b\"]");

    /// <summary>An empty table where the key is absent.</summary>
    public TomlSection Table(string key) =>
        Get<TomlSection>(key, $"write it as a [{key}] table") ?? new TomlSection(place);

    /// <summary>No tables where the key is absent.</summary>
    public TomlSection[] Tables(string key) =>
        GetList<TomlSection>(key, $"start each with [[{key}]], in double brackets") ?? [];

    /// <summary>Takes in <c>key = value</c>.</summary>
    public void Add(string key, object value, Place at)
    {
        if (!_entries.TryAdd(key, new Entry(value, at)))
        {
            throw SetTwice(key, at);
        }
    }

    /// <summary>Takes in <c>[key]</c> or a part of a dotted key. Of an array of tables, that means the last.</summary>
    public TomlSection GetOrAddTable(string key, Place at)
    {
        _entries.TryAdd(key, new Entry(new TomlSection(at), at));
        return ValueOf(key) switch
        {
            TomlSection table => table,
            List<object> and [.., TomlSection last] => last,
            _ => throw SetTwice(key, at),
        };
    }

    /// <summary>Takes in <c>[[key]]</c>, and gives the new table.</summary>
    public TomlSection AppendTable(string key, Place at)
    {
        _entries.TryAdd(key, new Entry(new List<object>(), at));
        if (ValueOf(key) is not List<object> tables)
        {
            throw SetTwice(key, at);
        }

        var table = new TomlSection(at);
        tables.Add(table);
        return table;
    }

    private static InputException SetTwice(string key, Place at) =>
        at.Error($"{Wording.Quote(key)} is set twice", "remove one");

    private object? ValueOf(string key) => _entries.GetValueOrDefault(key)?.Value;

    private T? Get<T>(string key, string remedy)
        where T : class =>
        ValueOf(key) switch
        {
            null => null,
            T value => value,
            _ => throw Unusable(key, remedy),
        };

    private T[]? GetList<T>(string key, string remedy)
        where T : class
    {
        if (Get<List<object>>(key, remedy) is not { } items)
        {
            return null;
        }

        if (!items.TrueForAll(item => item is T))
        {
            throw Unusable(key, remedy);
        }

        return [.. items.Cast<T>()];
    }

    private InputException Unusable(string key, string remedy) =>
        Of(key).Error($"the value of {Wording.Quote(key)} cannot be used", remedy);

    /// <param name="Value">A string, long, double, bool or section, or a list of such objects.</param>
    /// <param name="Place">Where its key stands.</param>
    private sealed record Entry(object Value, Place Place);
}
