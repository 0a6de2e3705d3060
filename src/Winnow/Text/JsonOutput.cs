using System.Text;
using System.Text.Encodings.Web;
using System.Text.Json;

namespace Winnow.Text;

/// <summary>Writes the one JSON object that a command prints or saves.</summary>
internal static class JsonOutput
{
    /// <summary>The writer holds all that is not flushed, so a long list is flushed after this many bytes.</summary>
    private const int MostBytesPending = 1 << 16;

    private static readonly JsonWriterOptions Options = new()
    {
        NewLine = "\n",
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public static void Save(string path, Action<Utf8JsonWriter> fields) =>
        OutputFile.Write(path, stream => Write(stream, fields));

    /// <summary>The object as one line of text.</summary>
    public static string Line(Action<Utf8JsonWriter> fields)
    {
        using var bytes = new MemoryStream();
        Write(bytes, fields, indented: false);
        return Encoding.UTF8.GetString(bytes.GetBuffer(), 0, (int)bytes.Length);
    }

    public static void Write(Stream stream, Action<Utf8JsonWriter> fields, bool indented = true)
    {
        using (var json = new Utf8JsonWriter(stream, Options with { Indented = indented }))
        {
            json.WriteStartObject();
            fields(json);
            json.WriteEndObject();
        }

        stream.WriteByte((byte)'\n');
    }

    public static void WriteObject(this Utf8JsonWriter json, string name, Action<Utf8JsonWriter> fields)
    {
        json.WriteStartObject(name);
        fields(json);
        json.WriteEndObject();
    }

    /// <summary>Writes a flag only where it is set.</summary>
    public static void WriteFlag(this Utf8JsonWriter json, string name, bool value)
    {
        if (value)
        {
            json.WriteBoolean(name, true);
        }
    }

    public static void WriteStrings(this Utf8JsonWriter json, string name, IEnumerable<string> values)
    {
        json.WriteStartArray(name);
        foreach (string value in values)
        {
            json.WriteStringValue(value);
        }

        json.WriteEndArray();
    }

    public static void WriteObjects<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> fields)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            json.WriteStartObject();
            fields(item);
            json.WriteEndObject();
            if (json.BytesPending > MostBytesPending)
            {
                json.Flush();
            }
        }

        json.WriteEndArray();
    }

    /// <summary>Writes null for a number that is absent or not finite.</summary>
    public static void WriteNumber(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number && double.IsFinite(number))
        {
            json.WriteNumber(name, number);
        }
        else
        {
            json.WriteNull(name);
        }
    }
}
