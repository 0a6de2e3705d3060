using System.CommandLine;
using System.CommandLine.Help;
using System.Diagnostics;
using Winnow.Cli.Commands;
using Winnow.Cli.Init;
using Winnow.Cli.Morph;
using Winnow.Cli.Output;
using Winnow.Cli.Run;
using Winnow.Cli.Tones;
using Winnow.History.Postgres;
using Winnow.Model;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Cli;

/// <summary>Parses the command line, and is the one place where errors become exit codes.</summary>
internal static class Program
{
    /// <summary>Runs from the start of the program, which is where time limits count from.</summary>
    public static Stopwatch Clock { get; } = new();

    /// <summary>The root command, with all others under it.</summary>
    public static Command Commands()
    {
        string description = CommonOptions.Describe(
            "Runs the tests most likely to fail first, within a time budget, and learns from the results.",
            "init && winnow run --budget 5m"
        );
        return new Command("winnow", description)
        {
            new InitCommand(),
            new RunCommand(),
            new PlanCommand(),
            new ExplainCommand(),
            new ReportCommand(),
            new ReplayCommand(),
            new RecordCommand(),
            new FlakyCommand(),
            new StatusCommand(),
            new HistoryCommand(),
            new ScheduleCommand(),
            new RotateCommand(),
            new CoverCommand(),
            new TonesCommand(),
            new MorphCommand(),
            new CompletionCommand(),
            new HelpOption(),
            new VersionOption(),
            CommonOptions.Json,
            CommonOptions.Encoding,
        };
    }

    private static async Task<int> Main(string[] arguments)
    {
        Clock.Start();
        int code = await RunAsync(arguments);
        foreach (string warning in PasswordFile.Warnings.Concat(await Leftovers.WarningsAsync()))
        {
            Terminal.Warn(warning);
        }

        Terminal.Out.Flush();
        if (Terminal.Out.Failure is not { } cause)
        {
            return code;
        }

        // A failure of the command itself says more than the loss of its output.
        Terminal.Error.Line(("error: ", Tone.Bad), $"standard output cannot be written: {cause}");
        return code == ExitCode.Done ? ExitCode.BadInput : code;
    }

    private static async Task<int> RunAsync(string[] arguments)
    {
        Command root = Commands();
        if (arguments is [CompletionCommand.Request, .. var words])
        {
            CompletionCommand.Answer(root, words);
            return ExitCode.Done;
        }

        ParseResult parsed = Parse(root, arguments);
        try
        {
            UsageCheck.RequireValid(parsed, arguments);
            return await InvokeAsync(parsed);
        }
        catch (Exception error)
        {
            return Report(error, parsed);
        }
    }

    private static ParseResult Parse(Command root, string[] arguments)
    {
        var configuration = new ParserConfiguration
        {
            // A test or file named @smoke is not a response file.
            ResponseFileTokenReplacer = null,
            EnablePosixBundling = false,
        };
        return root.Parse(arguments.Length > 0 ? arguments : ["--help"], configuration);
    }

    private static Task<int> InvokeAsync(ParseResult parsed)
    {
        if (parsed.GetValue(CommonOptions.Encoding) is { } codePage)
        {
            TextFile.AssumeCodePage(codePage);
        }

        // Errors are left to Main, and signals to Interrupt.
        var configuration = new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
            Output = Terminal.Out.Writer,
            Error = Terminal.Error.Writer,
        };
        return parsed.InvokeAsync(configuration);
    }

    /// <summary>Tells the user of an error, and gives its exit code.</summary>
    private static int Report(Exception error, ParseResult parsed)
    {
        string cause = error.Message.TrimEnd('.');
        switch (error)
        {
            case InputException:
                PrintError(parsed, error.Message);
                return ExitCode.BadInput;

            case RunnerException runnerError:
                Terminal.Error.Quote(runnerError.Output);
                PrintError(parsed, error.Message);
                return ExitCode.Incomplete;

            case OperationCanceledException:
                PrintError(parsed, "interrupted");
                return ExitCode.Incomplete;

            case IOException
            or UnauthorizedAccessException:
                PrintError(parsed, $"{cause}; check the path, its permissions and the free space");
                return ExitCode.BadInput;

            case OutOfMemoryException:
                PrintError(parsed, "the input needs more memory than there is; split it, or allow more");
                return ExitCode.BadInput;

            case OverflowException:
                PrintError(parsed, "the durations add up to more than can be counted; check that they are in seconds");
                return ExitCode.BadInput;

            default:
                if (Environment.GetEnvironmentVariable("WINNOW_DEBUG") is not null)
                {
                    Terminal.Error.Quote(error.ToString());
                }

                PrintError(parsed, $"internal error: {cause}; set WINNOW_DEBUG=1 for the details to report");
                return ExitCode.Incomplete;
        }
    }

    private static void PrintError(ParseResult parsed, string message)
    {
        string shown = Secrets.Hide(message);
        Terminal.Error.Line(("error: ", Tone.Bad), shown);
        if (parsed.GetResult(CommonOptions.Json) is { Implicit: false })
        {
            Terminal.Json(json => json.WriteString("error", shown));
        }
    }
}
