using System.Text.Json;

namespace Winnow.Tests.Support;

/// <summary>What a process left behind.</summary>
internal sealed record Finished(int Code, string Out, string Error)
{
    /// <summary>How many characters of standard output a failed <see cref="Expect"/> shows.</summary>
    private const int LongestShownOutput = 3000;

    public JsonElement Json => JsonElement.Parse(Out);

    /// <summary>The ids under <c>tests</c>: all of them, or those with one status.</summary>
    public string[] Tests(string? status = null)
    {
        IEnumerable<JsonElement> tests = Json.GetProperty("tests").EnumerateArray();
        if (status is not null)
        {
            tests = tests.Where(test => test.GetProperty("status").GetString() == status);
        }

        return [.. tests.Select(test => test.GetProperty("id").GetString()!)];
    }

    public Finished Expect(int code)
    {
        string output = Out[..Math.Min(Out.Length, LongestShownOutput)];
        Assert.True(Code == code, $"exit code {Code}, not {code}\n{Error}\n{output}");
        return this;
    }
}
