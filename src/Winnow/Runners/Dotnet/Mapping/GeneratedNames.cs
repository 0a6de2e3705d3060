using System.Text.RegularExpressions;

namespace Winnow.Runners.Dotnet.Mapping;

/// <summary>The names that compilers give to lambdas, closures and state machines.</summary>
internal static partial class GeneratedNames
{
    /// <summary>Whether a type or a method of this name is a piece of some other method.</summary>
    public static bool IsGenerated(string name)
    {
        if (name.StartsWith('<'))
        {
            return name is not ("<Module>" or "<Main>$" or "<Clone>$") && !FileLocalPrefix().IsMatch(name);
        }

        return name.Contains('@')
            || name.Contains("$__", StringComparison.Ordinal)
            || name.StartsWith("VB$", StringComparison.Ordinal);
    }

    /// <summary>A name less the numbers that come from its place in the source, or from its file's path.</summary>
    public static string Stable(string name) =>
        name.AsSpan().ContainsAny('<', '@', '$')
            ? PlaceNumber().Replace(FileLocalPrefix().Replace(name, ""), "")
            : name;

    [GeneratedRegex("<[^<>]*>F[0-9A-F]{16,}__")]
    private static partial Regex FileLocalPrefix();

    /// <summary>Those of C#, of Visual Basic and of F#. The numbers of a method's own variables stay.</summary>
    [GeneratedRegex(
        @"(?<=>[bdco9]__|DisplayClass|\||AnonymousType|AnonymousDelegate)\d+|(?<=^<)\d+(?=>)"
            + @"|(?<=\$__|\$IR?|StateMachine_|Anonymous\w+_)\d+"
            + @"|(?<=@)\d+(-\d+)?|(?<= at line )\d+"
    )]
    private static partial Regex PlaceNumber();
}
