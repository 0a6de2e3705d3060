using System.CommandLine;
using Winnow.Cli.Output;
using Winnow.Configuration;
using Winnow.History;
using Winnow.Reporting.Project;

namespace Winnow.Cli.Commands;

/// <summary><c>winnow report</c>: saves the <see cref="ProjectReport"/>.</summary>
internal sealed class ReportCommand : Command
{
    public const string DefaultFile = "winnow-report.html";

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
        Options.Add(_out);
        Options.Add(_cycle);
        Options.Add(CommonOptions.Config);
        Options.Add(CommonOptions.Store);
        SetAction(Run);
    }

    private void Run(ParseResult parsed)
    {
        var workspace = new Workspace(parsed);
        using HistoryStore store = HistoryStore.Open(workspace.StorePath);
        Config config = workspace.Config;
        Findings findings = Findings.Read(store, parsed.GetValue(_cycle), config.Lab, config.Ranker);

        string file = parsed.GetValue(_out) ?? DefaultFile;
        ProjectReport.Save(file, findings);

        string cycle = findings.Cycle.Cycle.Name;
        if (parsed.GetValue(CommonOptions.Json))
        {
            Terminal.Json(json =>
            {
                json.WriteString("file", file);
                json.WriteString("cycle", cycle);
            });
        }
        else
        {
            Terminal.Out.Line($"Wrote {file}, on cycle {cycle}.");
        }
    }
}
