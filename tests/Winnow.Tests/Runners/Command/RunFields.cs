using System.Text.Json;

namespace Winnow.Tests.Runners.Command;

internal static class RunFields
{
    /// <summary>A field of one test in the JSON of a run.</summary>
    public static JsonElement Field(this Finished run, string id, string name)
    {
        IEnumerable<JsonElement> tests = run.Json.GetProperty("tests").EnumerateArray();
        return tests.Single(test => test.GetProperty("id").GetString() == id).GetProperty(name);
    }
}
