using System.CommandLine;

namespace Winnow.Cli.Commands;

/// <summary>The options that decide which tests are listed.</summary>
internal static class ListingOptions
{
    public static Argument<string[]> Typed { get; } =
        new("ARGUMENTS") { Description = "After --, arguments for the test tool", Arity = ArgumentArity.ZeroOrMore };

    public static string[] ReadTyped(ParseResult parsed) =>
        parsed.CommandResult.Command.Arguments.Contains(Typed) ? parsed.GetValue(Typed) ?? [] : [];
}
