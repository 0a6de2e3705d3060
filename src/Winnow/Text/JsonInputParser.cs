using System.Text;
using System.Text.Json;

namespace Winnow.Text;

/// <summary>Builds the <see cref="JsonInput"/> of a text by recursive descent, and counts lines on the way.</summary>
internal sealed class JsonInputParser(string text, string path)
{
    private static readonly JsonReaderOptions Options = new()
    {
        CommentHandling = JsonCommentHandling.Skip,
        AllowTrailingCommas = true,
    };

    private readonly byte[] _bytes = Encoding.UTF8.GetBytes(WithLineFeeds(text));
    private readonly HashSet<string> _sharedStrings = [];

    // The line and the byte at which the latest value starts.
    private int _line = 1;
    private int _position;

    public JsonInput Parse()
    {
        var reader = new Utf8JsonReader(_bytes, Options);
        try
        {
            reader.Read();
            JsonInput root = ReadValue(ref reader);

            // The reader throws if anything follows the root.
            reader.Read();
            return root;
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException)
        {
            throw Invalid(error);
        }
    }

    private static string WithLineFeeds(string text)
    {
        if (!text.Contains('\r'))
        {
            return text;
        }

        return text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n');
    }

    private InputException Invalid(Exception error)
    {
        // The framework counts lines from 0, and appends the place to its message.
        long line = error is JsonException { LineNumber: long fromZero } ? fromZero + 1 : _line;
        string cause = error.Message.Split(" LineNumber:")[0];
        return new InputException(path, line, $"this is not valid JSON: {cause}", "correct the line");
    }

    private JsonInput ReadValue(ref Utf8JsonReader reader)
    {
        CountLinesUpTo((int)reader.TokenStartIndex);
        int firstLine = _line;
        object? value = reader.TokenType switch
        {
            JsonTokenType.StartArray => ReadList(ref reader),
            JsonTokenType.StartObject => ReadObject(ref reader),
            JsonTokenType.String => ReadString(ref reader),
            JsonTokenType.Number => reader.GetDouble(),
            JsonTokenType.Null => null,
            _ => reader.GetBoolean(),
        };
        return new JsonInput(path, firstLine, value);
    }

    private void CountLinesUpTo(int position)
    {
        _line += _bytes.AsSpan(_position..position).Count((byte)'\n');
        _position = position;
    }

    private List<JsonInput> ReadList(ref Utf8JsonReader reader)
    {
        var items = new List<JsonInput>();
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
        {
            items.Add(ReadValue(ref reader));
        }

        return items;
    }

    private OrderedDictionary<string, JsonInput> ReadObject(ref Utf8JsonReader reader)
    {
        var fields = new OrderedDictionary<string, JsonInput>();
        while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
        {
            string name = ReadString(ref reader);
            reader.Read();
            JsonInput field = ReadValue(ref reader);
            if (!fields.TryAdd(name, field))
            {
                throw field.Error($"{Wording.Quote(name)} is given twice", "remove one");
            }
        }

        return fields;
    }

    /// <summary>A string that the file repeats is held in memory once.</summary>
    private string ReadString(ref Utf8JsonReader reader)
    {
        string read = reader.GetString()!;
        if (_sharedStrings.TryGetValue(read, out string? shared))
        {
            return shared;
        }

        _sharedStrings.Add(read);
        return read;
    }
}
