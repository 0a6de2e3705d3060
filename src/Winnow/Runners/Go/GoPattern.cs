namespace Winnow.Runners.Go;

/// <summary>
/// One alternative of a <c>-run</c> or <c>-skip</c> pattern. Go splits these at each <c>|</c>, and then at each
/// <c>/</c>, that is outside brackets.
/// </summary>
/// <param name="Top">The expression for top-level tests.</param>
/// <param name="Subtests">The rest, from its first slash; empty if there is none.</param>
internal sealed record GoPattern(string Top, string Subtests)
{
    public static IEnumerable<GoPattern> Alternatives(string pattern)
    {
        foreach (string alternative in Split(pattern, '|'))
        {
            string top = Split(alternative, '/')[0];
            yield return new GoPattern(top, alternative[top.Length..]);
        }
    }

    /// <summary>Whether .NET reads the top expression as Go does. They differ in escapes, classes and flags.</summary>
    public bool IsPortable => !Top.AsSpan().ContainsAny("\\{") && !Top.Contains("[:") && !Top.Contains("(?");

    private static List<string> Split(string pattern, char separator)
    {
        var parts = new List<string>();
        int start = 0;
        int squareDepth = 0;
        int roundDepth = 0;
        for (int i = 0; i < pattern.Length; i++)
        {
            switch (pattern[i])
            {
                case '\\':
                    i++;
                    break;
                case '[':
                    squareDepth++;
                    break;
                case ']':
                    squareDepth = Math.Max(0, squareDepth - 1);
                    break;
                case '(' when squareDepth == 0:
                    roundDepth++;
                    break;
                case ')' when squareDepth == 0:
                    roundDepth--;
                    break;
                case char found when found == separator && squareDepth == 0 && roundDepth == 0:
                    parts.Add(pattern[start..i]);
                    start = i + 1;
                    break;
            }
        }

        parts.Add(pattern[start..]);
        return parts;
    }
}
