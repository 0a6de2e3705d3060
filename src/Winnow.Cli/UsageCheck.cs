using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using Winnow.Cli.Commands;
using Winnow.Text;

namespace Winnow.Cli;

/// <summary>Turns a mistake on the command line into an error that proposes a way out.</summary>
internal static class UsageCheck
{
    private const string Separator = "--";

    public static void RequireValid(ParseResult parsed, string[] arguments)
    {
        Command command = parsed.CommandResult.Command;
        string? stray = FirstStrayWord(parsed, arguments);
        if (stray is not null && parsed.Action is not HelpAction)
        {
            throw StrayWordError(stray, command);
        }

        if (parsed.Errors.Count > 0)
        {
            throw new InputException(parsed.Errors[0].Message, HelpHint(command));
        }
    }

    private static string? FirstStrayWord(ParseResult parsed, string[] arguments)
    {
        if (parsed.UnmatchedTokens.Count > 0)
        {
            return parsed.UnmatchedTokens[0];
        }

        if (ListingOptions.AreOn(parsed.CommandResult.Command))
        {
            return FirstBeforeSeparator(parsed, arguments);
        }

        // With this separator, a value may look like an option.
        if (arguments.Contains(Separator))
        {
            return null;
        }

        // An argument that takes names would swallow a mistyped option.
        return parsed
            .CommandResult.Children.OfType<ArgumentResult>()
            .SelectMany(result => result.Tokens)
            .Select(token => token.Value)
            .FirstOrDefault(value => value.StartsWith("--", StringComparison.Ordinal));
    }

    /// <summary>The test tool's arguments swallow every word that is not winnow's, wherever it stands.</summary>
    private static string? FirstBeforeSeparator(ParseResult parsed, string[] arguments)
    {
        IReadOnlyList<Token> swallowed = parsed.GetResult(ListingOptions.Typed)?.Tokens ?? [];
        int afterSeparator = arguments.SkipWhile(word => word != Separator).Skip(1).Count();
        return swallowed.Count > afterSeparator ? swallowed[0].Value : null;
    }

    private static InputException StrayWordError(string word, Command command)
    {
        string quoted = Wording.Quote(word);
        if (word.StartsWith('-'))
        {
            Option[] options = [.. command.Options, CommonOptions.Json, CommonOptions.Encoding];
            string[] names = [.. options.Select(option => option.Name).Distinct()];
            string remedy = ListingOptions.AreOn(command)
                ? OwnOrTheTools(word, names, command)
                : Wording.Suggest(word, names);
            return new InputException($"unknown option {quoted}", remedy);
        }

        if (ListingOptions.AreOn(command))
        {
            return new InputException(
                $"unexpected argument {quoted}",
                $"select tests with --only {quoted}, or put the test tool's arguments after {Separator}"
            );
        }

        if (command.Subcommands.Count > 0)
        {
            string[] names = [.. command.Subcommands.Select(subcommand => subcommand.Name)];
            return new InputException($"unknown command {quoted}", Wording.Suggest(word, names));
        }

        return new InputException($"unexpected argument {quoted}", HelpHint(command));
    }

    private static string OwnOrTheTools(string option, string[] names, Command command)
    {
        string pointer =
            $"the test tool's options go after {Separator}, as in 'winnow {command.Name} {Separator} {option}'";
        return Wording.ProbablyMeant(option, names) is { } meant
            ? $"did you mean {Wording.Quote(meant)}? If not, {pointer}"
            : pointer;
    }

    private static string HelpHint(Command command)
    {
        var names = new Stack<string>();
        for (Symbol? symbol = command; symbol is not null; symbol = symbol.Parents.FirstOrDefault())
        {
            names.Push(symbol.Name);
        }

        return $"see '{string.Join(' ', names)} --help'";
    }
}
