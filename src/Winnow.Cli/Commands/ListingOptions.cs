using System.CommandLine;
using Winnow.Planning;

namespace Winnow.Cli.Commands;

/// <summary>The options of <c>run</c> and <c>plan</c> that decide which tests are listed.</summary>
internal static class ListingOptions
{
    private static readonly Option<string[]> Only = new("--only")
    {
        HelpName = "PATTERN",
        Description = "Only this test, class or file, or the ids that match a pattern with *; may be repeated",
    };
    private static readonly Option<string[]> Suite = new("--suite")
    {
        HelpName = "NAME",
        Description = "Only this suite of winnow.toml; may be repeated",
    };

    public static Argument<string[]> Typed { get; } =
        new("ARGUMENTS") { Description = "After --, arguments for the test tool", Arity = ArgumentArity.ZeroOrMore };

    public static void AddTo(Command command)
    {
        command.AddOptions([Only, Suite]);
        command.Arguments.Add(Typed);
    }

    public static bool AreOn(Command command) => command.Arguments.Contains(Typed);

    public static Narrowing Read(ParseResult parsed)
    {
        if (!AreOn(parsed.CommandResult.Command))
        {
            return Narrowing.None;
        }

        // An empty variable in a script must not turn into every test, or none.
        string[] patterns = parsed.GetValue(Only) ?? [];
        if (patterns.Contains(""))
        {
            throw new InputException("--only was given an empty pattern", "name a test, or leave the option out");
        }

        return new Narrowing(parsed.GetValue(Suite) ?? [], patterns, parsed.GetValue(Typed) ?? []);
    }
}
