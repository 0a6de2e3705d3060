using System.Text.Json;
using System.Text.Json.Nodes;
using Winnow.Model;

namespace Winnow.Runners.Pytest;

/// <summary>Reads and writes the fields of the messages that winnow_worker.py describes. Any may be absent.</summary>
internal static class Messages
{
    public static string? Text(this JsonElement message, string name) =>
        message.TryGetProperty(name, out JsonElement value) ? value.GetString() : null;

    public static bool Flag(this JsonElement message, string name) =>
        message.TryGetProperty(name, out JsonElement value) && value.ValueKind == JsonValueKind.True;

    public static double Number(this JsonElement message, string name) =>
        message.TryGetProperty(name, out JsonElement value) ? value.GetDouble() : 0;

    public static string[] Texts(this JsonElement message, string name) =>
        message.TryGetProperty(name, out JsonElement list)
            ? [.. list.EnumerateArray().Select(value => value.GetString()!)]
            : [];

    public static JsonArray ListOf(IEnumerable<string> texts) => new([.. texts.Select(text => (JsonNode)text)]);

    public static JsonArray ListOf(IEnumerable<TestId> tests) => ListOf(tests.Select(test => test.Text));
}
