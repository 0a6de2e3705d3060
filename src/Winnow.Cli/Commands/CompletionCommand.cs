using System.CommandLine;
using System.CommandLine.Completions;
using Winnow.Cli.Output;
using Winnow.Text;

namespace Winnow.Cli.Commands;

/// <summary>
/// Shell completion. A script hands the words so far back to winnow, and offers files where winnow offers nothing.
/// </summary>
internal sealed class CompletionCommand : Command
{
    /// <summary>
    /// The first argument of such a call. The word being typed comes last, behind an equals sign, as some shells drop
    /// an empty one.
    /// </summary>
    public const string Request = "__complete";

    private static readonly Dictionary<string, string> Scripts = new()
    {
        ["bash"] =
            "_winnow() { "
            + $$"""COMPREPLY=($(winnow {{Request}} "${COMP_WORDS[@]:1:COMP_CWORD-1}" "=${COMP_WORDS[COMP_CWORD]}"));"""
            + " }\ncomplete -o default -F _winnow winnow",
        ["zsh"] = $$"""
            _winnow() {
              local -a found=(${(f)"$(winnow {{Request}} "${(@)words[2,CURRENT-1]}" "=${words[CURRENT]}")"})
              if (( $#found )); then compadd -a found; else _files; fi
            }
            compdef _winnow winnow
            """,
        ["fish"] = $$"""
            function __winnow
                winnow {{Request}} (commandline -opc)[2..] "="(commandline -ct)
            end
            complete -c winnow -n 'count (__winnow) > /dev/null' -f -a '(__winnow)'
            """,
    };

    private readonly Argument<string> _shell = new("SHELL") { Description = string.Join(", ", Scripts.Keys) };

    public CompletionCommand()
        : base(
            "completion",
            CommonOptions.Describe(
                "Print a script that completes winnow's commands in a shell.",
                "completion bash >> ~/.bashrc"
            )
        )
    {
        _shell.CompletionSources.Add([.. Scripts.Keys]);
        Arguments.Add(_shell);
        SetAction(Run);
    }

    /// <summary>Answers a script's <see cref="Request"/> with the ways to finish the word, one on each line.</summary>
    public static void Answer(Command root, string[] words)
    {
        string typed = "";
        string[] before = words;
        if (words.Length > 0 && words[^1].StartsWith('='))
        {
            typed = words[^1][1..];
            before = words[..^1];
        }

        IEnumerable<string> matches = Choices(root, before, typed)
            .Where(choice => choice.StartsWith(typed, StringComparison.Ordinal))
            .Distinct();
        Terminal.Out.Writer.Write(string.Concat(matches.Select(match => $"{match}\n")));
    }

    private static IEnumerable<string> Choices(Command root, string[] before, string typed)
    {
        Command command = InnermostCommand(root, before);
        string? previous = before.LastOrDefault();
        Option? awaitingValue = command.Options.FirstOrDefault(option =>
            option.Name == previous && option.ValueType != typeof(bool)
        );
        if (awaitingValue is not null)
        {
            return DeclaredValues(awaitingValue).Concat(ValuesInHelp(awaitingValue));
        }

        if (typed.StartsWith('-'))
        {
            IEnumerable<Option> inherited = root.Options.Where(option => option.Recursive);
            return command.Options.Concat(inherited).Select(option => option.Name);
        }

        IEnumerable<string> subcommands = command.Subcommands.Select(child => child.Name);
        return subcommands.Concat(command.Arguments.SelectMany(DeclaredValues));
    }

    private static Command InnermostCommand(Command root, string[] words)
    {
        Command command = root;
        foreach (string word in words)
        {
            command = command.Subcommands.FirstOrDefault(child => child.Name == word) ?? command;
        }

        return command;
    }

    private static IEnumerable<string> DeclaredValues(Symbol symbol) =>
        symbol.GetCompletions(CompletionContext.Empty).Select(item => item.Label);

    /// <summary>The help shows values as <c>auto|greedy</c>. A word with capitals is only a placeholder.</summary>
    private static IEnumerable<string> ValuesInHelp(Option option)
    {
        string[] words = (option.HelpName ?? "").Split('|', StringSplitOptions.RemoveEmptyEntries);
        return words.Where(word => !word.Any(char.IsUpper));
    }

    private void Run(ParseResult parsed)
    {
        string shell = parsed.GetRequiredValue(_shell);
        if (!Scripts.TryGetValue(shell, out string? script))
        {
            throw new InputException(
                $"there is no completion for {Wording.Quote(shell)}",
                Wording.Suggest(shell, Scripts.Keys)
            );
        }

        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json => json.WriteString("script", script));
        }
        else
        {
            Terminal.Out.Writer.WriteLine(script);
        }
    }
}
