using System.Runtime.InteropServices;

namespace Winnow.Bench.Verdicts;

/// <summary>
/// Compares winnow with a project's own test command, test by test, over three rounds with a failure planted in the
/// second. It exits 1 if they differ anywhere, or if a checkout could not be compared.
/// </summary>
internal static class VerdictsBench
{
    private const int Interrupted = 130;

    private static readonly PosixSignal[] StopSignals = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP];

    public static void Run(Workbench bench, string[] arguments)
    {
        VerdictOptions options = VerdictOptions.Parse(arguments);

        // A signal must unwind the stack, or the planted failure would stay in the checkout.
        using var stop = new CancellationTokenSource();
        PosixSignalRegistration[] handlers = [.. StopSignals.Select(signal => CancelOn(signal, stop))];
        try
        {
            Environment.ExitCode = CompareAll(bench, options, stop.Token) ? 0 : 1;
        }
        catch (OperationCanceledException)
        {
            Environment.ExitCode = Interrupted;
        }
        finally
        {
            Array.ForEach(handlers, handler => handler.Dispose());
        }
    }

    private static PosixSignalRegistration CancelOn(PosixSignal signal, CancellationTokenSource stop) =>
        PosixSignalRegistration.Create(signal, context =>
        {
            context.Cancel = true;
            stop.Cancel();
        });

    /// <summary>Prints the table and the differences, and tells whether there were none.</summary>
    private static bool CompareAll(Workbench bench, VerdictOptions options, CancellationToken stop)
    {
        string logs = Directory.CreateDirectory(options.Logs ?? bench.Root).FullName;
        var findings = new List<string>();
        Workbench.Heading("checkout", "runner", "tests", "differences", "bare", "winnow");
        foreach (Checkout checkout in options.Checkouts)
        {
            var shell = new Shell(checkout.Folder, NewFolder(logs, checkout.Name), stop);
            try
            {
                Trial trial = Trial.Run(checkout, shell, new WinnowTool(bench.Winnow, options, shell));
                PrintRow(checkout, trial);
                findings.AddRange(Findings(checkout, trial));
            }
            catch (CannotCompareException problem)
            {
                Workbench.Row(checkout.Name, "", "", "not compared", "", "");
                findings.Add($"{checkout.Name}: {problem.Message}");
            }
        }

        Console.WriteLine();
        Console.WriteLine(findings.Count == 0 ? "No differences." : "Differences:\n");
        findings.ForEach(finding => Console.WriteLine($"- {finding}"));
        return findings.Count == 0;
    }

    /// <summary>A folder that no other checkout or earlier run has used, since it holds the history.</summary>
    private static string NewFolder(string parent, string name)
    {
        string folder = Path.Join(parent, name);
        for (int number = 2; Path.Exists(folder); number++)
        {
            folder = Path.Join(parent, $"{name}-{number}");
        }

        return Directory.CreateDirectory(folder).FullName;
    }

    private static void PrintRow(Checkout checkout, Trial trial)
    {
        string EachRound(Func<Round, string> cell) => string.Join(" / ", trial.Rounds.Select(cell));

        Workbench.Row(
            checkout.Name,
            trial.Runner,
            $"{trial.Rounds[0].Bare.Verdicts.Count:N0}",
            EachRound(round => $"{round.Differences.Length:N0}"),
            $"{EachRound(round => $"{round.Bare.Process.Seconds:0.0}")} s",
            $"{EachRound(round => $"{round.Winnow.Process.Seconds:0.0}")} s"
        );
    }

    /// <summary>Each difference once, with the rounds that had it.</summary>
    private static IEnumerable<string> Findings(Checkout checkout, Trial trial) =>
        trial
            .Rounds.SelectMany((round, index) => round.Differences.Select(text => (Text: text, Number: index + 1)))
            .GroupBy(difference => difference.Text, difference => difference.Number)
            .Select(rounds => $"{checkout.Name}, round {string.Join(", ", rounds)}: {rounds.Key}");
}
