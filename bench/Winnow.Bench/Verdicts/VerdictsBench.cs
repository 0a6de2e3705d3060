using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Verdicts;

/// <summary>
/// Compares winnow with a project's own test command, test by test, over three rounds with a failure planted in the
/// second. It exits 1 if they differ anywhere, or if a checkout could not be compared.
/// </summary>
internal static class VerdictsBench
{
    public static void Run(Workbench bench, string[] arguments)
    {
        VerdictOptions options = VerdictOptions.Parse(arguments);
        Interruption.Guard(stop => CompareAll(bench, options, stop));
    }

    /// <summary>Prints the table and the differences, and tells whether there were none.</summary>
    private static bool CompareAll(Workbench bench, VerdictOptions options, CancellationToken stop)
    {
        string logs = Directory.CreateDirectory(options.Logs ?? bench.Root).FullName;
        var findings = new List<string>();
        Workbench.Heading("checkout", "runner", "tests", "differences", "bare", "winnow");
        foreach (Checkout checkout in options.Checkouts)
        {
            var shell = new Shell(checkout.Folder, Shell.NewLogs(logs, checkout.Name), stop);
            try
            {
                Trial trial = Trial.Run(
                    checkout,
                    shell,
                    new WinnowTool(new WinnowProgram(bench.Winnow, shell), options, shell)
                );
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
