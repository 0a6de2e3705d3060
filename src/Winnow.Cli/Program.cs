using System.CommandLine;
using System.CommandLine.Parsing;
using Winnow.Cli.Commands;
using Winnow.Cli.Output;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Cli;

/// <summary>The exit codes, which are part of the command-line contract.</summary>
internal static class ExitCode
{
    public const int Done = 0;
    public const int TestsFailed = 1;
    public const int BadInput = 2;
    public const int Incomplete = 3;
}

/// <summary>Parses the command line, and is the one place where errors become exit codes.</summary>
internal static class Program
{
    public static System.Diagnostics.Stopwatch Clock { get; } = new();

    public static Command Commands()
    {
        var root = new Command(
            "winnow",
            CommonOptions.Describe(
                "Runs the tests most likely to fail first, within a time budget, and learns from the results.",
                "init && winnow run --budget 5m"
            )
        )
        {
            new InitCommand(),
            new Run.RunCommand(),
            new PlanCommand(),
            new ExplainCommand(),
            new ReportCommand(),
            new ReplayCommand(),
            new RecordCommand(),
            new StatusCommand(),
            new HistoryCommand(),
            new ScheduleCommand(),
            new RotateCommand(),
            new CoverCommand(),
            new TonesCommand(),
            new Morph.MorphCommand(),
            new CompletionCommand(),
            new System.CommandLine.Help.HelpOption(),
            new VersionOption(),
        };
        root.Options.Add(CommonOptions.Json);
        root.Options.Add(CommonOptions.Encoding);
        return root;
    }

    private static async Task<int> Main(string[] arguments)
    {
        Clock.Start();
        Command root = Commands();
        if (arguments is [CompletionCommand.Request, .. var words])
        {
            Console.Out.Write(string.Concat(CompletionCommand.Suggest(root, words).Select(word => $"{word}\n")));
            return ExitCode.Done;
        }

        // A test or file named @smoke is not a response file.
        ParseResult parsed = root.Parse(
            arguments.Length > 0 ? arguments : ["--help"],
            new ParserConfiguration { ResponseFileTokenReplacer = null, EnablePosixBundling = false }
        );
        try
        {
            RequireValid(parsed, arguments);
            if (parsed.GetValue(CommonOptions.Encoding) is { } codePage)
            {
                TextFile.AssumeCodePage(codePage);
            }

            return await parsed.InvokeAsync(
                new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null }
            );
        }
        catch (InputException error)
        {
            return Fail(parsed, ExitCode.BadInput, error.Message);
        }
        catch (RunnerException error)
        {
            Terminal.Error.Quote(error.Output);
            return Fail(parsed, ExitCode.Incomplete, error.Message);
        }
        catch (OperationCanceledException)
        {
            return Fail(parsed, ExitCode.Incomplete, "interrupted");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Fail(
                parsed,
                ExitCode.BadInput,
                $"{error.Message.TrimEnd('.')}; check the path, its permissions and the free space"
            );
        }
        catch (OverflowException)
        {
            return Fail(
                parsed,
                ExitCode.BadInput,
                "the durations add up to more than can be counted; check that they are in seconds"
            );
        }
        catch (Exception error)
        {
            Terminal.Error.Quote(Environment.GetEnvironmentVariable("WINNOW_DEBUG") is null ? null : error.ToString());
            return Fail(
                parsed,
                ExitCode.Incomplete,
                $"internal error: {error.Message.TrimEnd('.')}; set WINNOW_DEBUG=1 for the details to report"
            );
        }
        finally
        {
            Terminal.Out.Flush();
        }
    }

    private static void RequireValid(ParseResult parsed, string[] arguments)
    {
        Command command = parsed.CommandResult.Command;
        string usage =
            $"see '{string.Join(' ', command.Parents.Prepend(command).Reverse().Select(symbol => symbol.Name))} --help'";

        // An argument that takes names would swallow a mistyped option.
        string? stray = parsed
            .UnmatchedTokens.Concat(
                parsed
                    .CommandResult.Children.OfType<ArgumentResult>()
                    .SelectMany(result => result.Tokens)
                    .Select(token => token.Value)
                    .Where(value => value.StartsWith("--", StringComparison.Ordinal) && !arguments.Contains("--"))
            )
            .FirstOrDefault();
        if (stray is not null && parsed.Action is not System.CommandLine.Help.HelpAction)
        {
            bool option = stray.StartsWith('-');
            string[] choices = option
                ? [.. command.Options.Select(known => known.Name).Append("--json").Append("--encoding").Distinct()]
                : [.. command.Subcommands.Select(known => known.Name)];
            throw choices.Length > 0
                ? new InputException(
                    $"unknown {(option ? "option" : "command")} {Wording.Quote(stray)}",
                    Wording.Suggest(stray, choices)
                )
                : new InputException($"unexpected argument {Wording.Quote(stray)}", usage);
        }

        if (parsed.Errors.Count > 0)
        {
            throw new InputException(parsed.Errors[0].Message, usage);
        }
    }

    private static int Fail(ParseResult parsed, int code, string message)
    {
        message = Secrets.Hide(message);
        Terminal.Error.Line(("error: ", Tone.Bad), message);
        if (parsed.GetResult(CommonOptions.Json) is { Implicit: false })
        {
            Terminal.Json(json => json.WriteString("error", message));
        }

        return code;
    }
}
