namespace Winnow.Runners.Dotnet.TestingPlatform;

/// <summary>
/// NUnit turns a list of cases into a filter that its parser fails on, or that ignores case. A pattern in which all
/// but letters and digits are written as codes is exact for any name.
/// </summary>
internal static class NUnitFilter
{
    public static string Selecting(List<TestCase> cases)
    {
        IEnumerable<string> names = cases.Select(test => string.Concat(test.Id.Text.Select(Escape)));
        return $"test =~ '^({string.Join('|', names)})$'";
    }

    private static string Escape(char character) =>
        char.IsAsciiLetterOrDigit(character) ? $"{character}" : $@"\\u{(int)character:x4}";
}
