using System.Text;
using System.Text.Json;

namespace Winnow.Text;

/// <summary>A value in a user's JSON file that knows its line. Comments and trailing commas are allowed.</summary>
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
        value as string
        ?? (value as double?)?.ToString(System.Globalization.CultureInfo.InvariantCulture)
        ?? throw Error("a name is needed here", "write it in quotes");

    public double Number => value as double? ?? throw Error("a number is needed here", "write it without quotes");

    /// <summary>A field; null where it is absent or null.</summary>
    public JsonInput? this[string name] => Fields.GetValueOrDefault(name) is { Value: not null } found ? found : null;

    private object? Value => value;

    public static JsonInput Parse(string text, string path)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(
            text.Contains('\r') ? text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n') : text
        );
        var reader = new Utf8JsonReader(
            bytes,
            new JsonReaderOptions { CommentHandling = JsonCommentHandling.Skip, AllowTrailingCommas = true }
        );
        var source = new Source(bytes, path);
        try
        {
            reader.Read();
            JsonInput root = source.Value(ref reader);
            reader.Read();
            return root;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            string cause = error.Message.Split(" LineNumber:")[0];
            throw new InputException(
                path,
                ((error as JsonException)?.LineNumber + 1) ?? source.Line,
                $"this is not valid JSON: {cause}",
                "correct the line"
            );
        }
    }

    public JsonInput Required(string name) => this[name] ?? throw Error($"'{name}' is missing", "add it");

    public JsonInput Only(params string[] names) =>
        Fields.Keys.FirstOrDefault(name => !names.Contains(name)) is { } unknown
            ? throw Fields[unknown].Error($"unknown field {Wording.Quote(unknown)}", Wording.Suggest(unknown, names))
            : this;

    /// <summary>A field that is true or false, and false where it is absent.</summary>
    public bool Flag(string name) =>
        this[name] is { } field
        && (field.Value as bool? ?? throw field.Error("true or false is needed here", "write it without quotes"));

    /// <summary>A field in seconds; null where it is absent.</summary>
    public double? Seconds(string name) =>
        this[name] is not { } field ? null
        : field.Number is >= 0 and <= Durations.MaxSeconds ? field.Number
        : throw field.Error($"'{name}' is not a duration", "give seconds, from 0");

    public string[] Texts(string name) => [.. this[name]?.Items.Select(item => item.Text) ?? []];

    public InputException Error(string cause, string remedy) => new(path, line, cause, remedy);

    private sealed class Source(byte[] bytes, string path)
    {
        private readonly HashSet<string> _strings = [];
        private int _counted;

        public int Line { get; private set; } = 1;

        public JsonInput Value(ref Utf8JsonReader reader)
        {
            int line = Line += bytes.AsSpan(_counted, (int)reader.TokenStartIndex - _counted).Count((byte)'\n');
            _counted = (int)reader.TokenStartIndex;
            return new JsonInput(
                path,
                line,
                reader.TokenType switch
                {
                    JsonTokenType.StartArray => List(ref reader),
                    JsonTokenType.StartObject => Object(ref reader),
                    JsonTokenType.String => Shared(reader.GetString()!),
                    JsonTokenType.Number => reader.GetDouble(),
                    JsonTokenType.Null => null,
                    _ => reader.GetBoolean(),
                }
            );
        }

        private List<JsonInput> List(ref Utf8JsonReader reader)
        {
            var items = new List<JsonInput>();
            while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            {
                items.Add(Value(ref reader));
            }

            return items;
        }

        private OrderedDictionary<string, JsonInput> Object(ref Utf8JsonReader reader)
        {
            var fields = new OrderedDictionary<string, JsonInput>();
            while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
            {
                string name = Shared(reader.GetString()!);
                reader.Read();
                if (Value(ref reader) is var field && !fields.TryAdd(name, field))
                {
                    throw field.Error($"{Wording.Quote(name)} is given twice", "remove one");
                }
            }

            return fields;
        }

        private string Shared(string text) =>
            _strings.Add(text) || !_strings.TryGetValue(text, out string? known) ? text : known;
    }
}
