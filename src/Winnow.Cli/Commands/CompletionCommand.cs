using System.CommandLine;
using System.CommandLine.Completions;
using Winnow.Cli.Output;
using Winnow.Text;

namespace Winnow.Cli.Commands;

/// <summary>Shell completion. A script hands the words so far back to winnow, and offers files where winnow offers nothing.</summary>
internal sealed class CompletionCommand : Command
{
    /// <summary>The first argument of such a call. The word being typed comes last, behind an equals sign, as some shells drop an empty one.</summary>
    public const string Request = "__complete";

    private static readonly Dictionary<string, string> Scripts = new()
    {
        ["bash"] = $$"""
            _winnow() { COMPREPLY=($(winnow {{Request}} "${COMP_WORDS[@]:1:COMP_CWORD-1}" "=${COMP_WORDS[COMP_CWORD]}")); }
            complete -o default -F _winnow winnow
            """,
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

    public static IEnumerable<string> Suggest(Command root, string[] words)
    {
        (string typed, string[] before) = words is [.. var earlier, ['=', ..] last]
            ? (last[1..], earlier)
            : ("", words);
        Command command = before.Aggregate(root, (parent, word) =>
            parent.Subcommands.FirstOrDefault(child => child.Name == word) ?? parent
        );
        Option? pending = command.Options.FirstOrDefault(option =>
            option.Name == before.LastOrDefault() && option.ValueType != typeof(bool)
        );
        IEnumerable<string> Values(Symbol symbol) =>
            symbol.GetCompletions(CompletionContext.Empty).Select(item => item.Label);
        IEnumerable<string> choices =
            pending is not null
                ? Values(pending)
                    .Concat(
                        (pending.HelpName ?? "").Split('|').Where(word => word.Length > 0 && !word.Any(char.IsUpper))
                    )
            : typed.StartsWith('-')
                ? command.Options.Concat(root.Options.Where(option => option.Recursive)).Select(option => option.Name)
            : command.Subcommands.Select(child => child.Name).Concat(command.Arguments.SelectMany(Values));
        return choices.Where(choice => choice.StartsWith(typed, StringComparison.Ordinal)).Distinct();
    }

    private void Run(ParseResult parsed)
    {
        string shell = parsed.GetRequiredValue(_shell);
        string script = Scripts.GetValueOrDefault(shell)
            ?? throw new InputException(
                $"there is no completion for {Wording.Quote(shell)}",
                Wording.Suggest(shell, Scripts.Keys)
            );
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
