using Winnow.Model;
using Winnow.Text;

namespace Winnow.Reporting;

/// <summary>A run in Markdown, for a CI job's page. It stays well under GitHub's limit of 1 MiB.</summary>
internal static class MarkdownSummary
{
    private const int MostExplained = 20;
    private const int MostNamed = 100;
    private const int MostOutput = 3000;

    public static void Write(TextWriter page, RunResult result)
    {
        (TestStatus Status, string Label)[] kinds =
        [
            (TestStatus.Failed, "Failed"),
            (TestStatus.Missing, "No result"),
            (TestStatus.Flaky, "Flaky"),
            (TestStatus.Stopped, "Stopped before"),
            (TestStatus.LeftOut, "Left out"),
            (TestStatus.Skipped, "Skipped"),
            (TestStatus.Passed, "Passed"),
        ];
        ILookup<TestStatus, TestReport> tests = result.Tests.ToLookup(test => test.Status);
        kinds = Array.FindAll(kinds, kind =>
            tests[kind.Status].Any() || kind.Status is TestStatus.Failed or TestStatus.LeftOut or TestStatus.Passed
        );
        string verdict =
            result.Incomplete ? "Incomplete"
            : tests[TestStatus.Failed].Any() ? "Failed"
            : "Passed";
        page.WriteLine(
            $"## {verdict}: ran {result.Ran.Count():N0} of {Wording.Count(result.Tests.Count, "test")} in {Durations.Format(result.Elapsed)}\n"
        );
        page.WriteLine(
            $"| {string.Join(" | ", kinds.Select(kind => kind.Label))} |\n|{string.Concat(kinds.Select(_ => " ---: |"))}\n| {string.Join(" | ", kinds.Select(kind => $"{tests[kind.Status].Count():N0}"))} |\n"
        );
        result
            .Problems.Take(MostExplained)
            .ToList()
            .ForEach(problem => page.WriteLine(Folded($"Error: {Code(problem.Message)}", problem.Output)));
        foreach (
            (TestStatus status, string label) in kinds.Where(kind =>
                kind.Status is not (TestStatus.Passed or TestStatus.Skipped) && tests[kind.Status].Any()
            )
        )
        {
            TestReport[] all = [.. tests[status]];
            int explained = status is TestStatus.Failed or TestStatus.Flaky ? Math.Min(all.Length, MostExplained) : 0;
            Array.ForEach(all[..explained], test =>
                page.WriteLine(Folded($"{label}: {Code(test.Id)}", test.Output ?? ""))
            );
            if (all.Length > explained)
            {
                string more =
                    all.Length - explained > MostNamed ? $"\nand {all.Length - explained - MostNamed:N0} more" : "";
                page.WriteLine(
                    $"<details><summary>{label}: {all.Length - explained:N0}{(explained > 0 ? " more" : "")}</summary><pre>{Text(string.Join('\n', all.Skip(explained).Take(MostNamed).Select(test => Short(test.Id))) + more)}</pre></details>\n"
                );
            }
        }
    }

    private static string Short(string text) => text.Length <= 300 ? text : $"{text[..300]}...";

    private static string Code(string text) => $"<code>{Text(Short(text))}</code>";

    private static string Folded(string summary, string output) =>
        $"<details><summary>{summary}</summary><pre>{Text(Markup.Plain(output.Length <= MostOutput ? output : output[^MostOutput..]))}</pre></details>\n";

    /// <summary>Markdown is not read inside a line of HTML, so users' text is kept to that one line.</summary>
    private static string Text(string text) =>
        System.Net.WebUtility.HtmlEncode(Markup.Clean(text)).ReplaceLineEndings("&#10;");
}
