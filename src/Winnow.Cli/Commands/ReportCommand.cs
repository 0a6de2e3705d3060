using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.History;
using Winnow.Reporting.Project;

namespace Winnow.Cli.Commands;

internal sealed class ReportCommand : Command
{
    private const string DefaultFile = "winnow-report.html";

    private readonly Option<string> _out = CommonOptions.Text(
        "--out",
        "FILE",
        $"Where to write it [default: {DefaultFile}]"
    );
    private readonly Option<string> _cycle = CommonOptions.Text(
        "--cycle",
        "ID",
        "The cycle to report [default: the latest]"
    );

    public ReportCommand()
        : base(
            "report",
            CommonOptions.Describe(
                "Write an HTML page on the last run and on the project's history.",
                "report --out tests.html"
            )
        )
    {
        Array.ForEach([_out, _cycle, CommonOptions.Config, CommonOptions.Store], Options.Add);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        using HistoryStore store = HistoryStore.Open(workspace.StorePath);
        (Findings findings, string file) = (
            Findings.Read(store, parsed.GetValue(_cycle), workspace.Config),
            parsed.GetValue(_out) ?? DefaultFile
        );
        ProjectReport.Save(file, findings);
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json =>
            {
                json.WriteString("file", file);
                json.WriteString("cycle", findings.Cycle.Cycle.Name);
            });
        }
        else
        {
            Terminal.Out.Line($"Wrote {file}, on cycle {findings.Cycle.Cycle.Name}.");
        }
    }
}
