using System.Text.Json;

namespace Winnow.Text;

/// <summary>Reads messages in which any field may be absent or null, depending on the sender's version.</summary>
internal static class JsonFields
{
    /// <summary>An undefined element where the field is absent, from which further fields can be asked.</summary>
    public static JsonElement Field(this JsonElement element, string name)
    {
        if (element.ValueKind != JsonValueKind.Object)
        {
            return default;
        }

        return element.TryGetProperty(name, out JsonElement value) ? value : default;
    }

    public static string? Text(this JsonElement element, string name)
    {
        JsonElement field = element.Field(name);
        return field.ValueKind == JsonValueKind.String ? field.GetString() : null;
    }

    public static double? Number(this JsonElement element, string name)
    {
        JsonElement field = element.Field(name);
        return field.ValueKind == JsonValueKind.Number ? field.GetDouble() : null;
    }

    public static bool Is(this JsonElement element, string name) => element.Field(name).ValueKind == JsonValueKind.True;

    public static IEnumerable<JsonElement> Items(this JsonElement element, string name)
    {
        JsonElement field = element.Field(name);
        return field.ValueKind == JsonValueKind.Array ? field.EnumerateArray() : [];
    }
}
