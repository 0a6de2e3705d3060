using System.CommandLine;
using System.CommandLine.Help;
using System.CommandLine.Parsing;
using Winnow.Cli.Commands;
using Winnow.Text;

namespace Winnow.Cli;

/// <summary>Turns a mistake on the command line into an error that proposes a way out.</summary>
internal static class UsageCheck
{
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

        // With this separator, a value may look like an option.
        if (arguments.Contains("--"))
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

    private static InputException StrayWordError(string word, Command command)
    {
        string quoted = Wording.Quote(word);
        if (word.StartsWith('-'))
        {
            Option[] options = [.. command.Options, CommonOptions.Json, CommonOptions.Encoding];
            string[] names = [.. options.Select(option => option.Name).Distinct()];
            return new InputException($"unknown option {quoted}", Wording.Suggest(word, names));
        }

        if (command.Subcommands.Count > 0)
        {
            string[] names = [.. command.Subcommands.Select(subcommand => subcommand.Name)];
            return new InputException($"unknown command {quoted}", Wording.Suggest(word, names));
        }

        return new InputException($"unexpected argument {quoted}", HelpHint(command));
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
