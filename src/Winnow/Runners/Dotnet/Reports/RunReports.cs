using System.Xml.Linq;
using Winnow.Processes;
using Winnow.Runners.Dotnet.Running;
using Winnow.Runners.Dotnet.VsTest;

namespace Winnow.Runners.Dotnet.Reports;

/// <summary>
/// Makes the reports of loggers and collectors cover all the starts of their module. TRX and Cobertura files are
/// merged, and the user is told of others that cannot be. Safe for several threads.
/// </summary>
/// <param name="scratch">Keeps each start's report, which the next may overwrite.</param>
internal sealed class RunReports(Scratch scratch)
{
    private readonly Lock _gate = new();
    private readonly Dictionary<string, ModuleReports> _modules = [];

    /// <summary>For the starts that are under way, where VSTest's TRX logger writes, and where that belongs.</summary>
    private readonly Dictionary<ModuleRun, ReportCopy> _trxFiles = [];

    private Action<string> _notice = _ => { };

    /// <summary>Directs the loggers of a start on VSTest, which does not say what files they write.</summary>
    public void Prepare(ModuleRun run, RunSettings settings)
    {
        lock (_gate)
        {
            foreach (XElement logger in settings.Loggers.Elements().Where(WritesReport).ToList())
            {
                if (VsTestOptions.IsNamed(logger, "trx"))
                {
                    _trxFiles[run] = Redirect(logger, run.Module, settings.ResultsDirectory!);
                    continue;
                }

                ModuleReports reports = Of(run.Module);
                reports.Unmerged.Add(
                    $"the logger {logger.Attribute("friendlyName")?.Value ?? logger.Attribute("uri")?.Value}"
                );
                if (reports.RanWhole && !run.Whole)
                {
                    // It could overwrite the report on all the tests.
                    logger.Remove();
                }
            }
        }
    }

    /// <summary>To be called after each start, with the paths or addresses of the files that it wrote.</summary>
    public void Add(ModuleRun run, IEnumerable<string> attachments)
    {
        lock (_gate)
        {
            _notice = run.Batch.Notice;
            ModuleReports reports = Of(run.Module);
            reports.CountStart(whole: run.Whole && !run.Stop.IsCancellationRequested);
            if (_trxFiles.Remove(run, out ReportCopy? trx) && File.Exists(trx.Copy))
            {
                Directory.CreateDirectory(Path.GetDirectoryName(trx.Path)!);
                File.Copy(trx.Copy, trx.Path, overwrite: true);
                reports.Add(trx);
            }

            foreach (string path in attachments.Select(LocalPath).Distinct().Where(File.Exists))
            {
                reports.Add(path, scratch);
            }
        }
    }

    public void Finish()
    {
        lock (_gate)
        {
            foreach (ModuleReports reports in _modules.Values)
            {
                reports.Finish(_notice);
            }
        }
    }

    private static bool WritesReport(XElement logger) =>
        !VsTestOptions.IsNamed(logger, "console")
        && !"false".Equals(logger.Attribute("enabled")?.Value, StringComparison.OrdinalIgnoreCase);

    private static string LocalPath(string address) =>
        address.StartsWith("file:", StringComparison.Ordinal) ? new Uri(address).LocalPath : address;

    private static XElement? Option(XElement configuration, string name) =>
        configuration
            .Elements()
            .FirstOrDefault(option => name.Equals(option.Name.LocalName, StringComparison.OrdinalIgnoreCase));

    private ReportCopy Redirect(XElement logger, TestModule module, string results)
    {
        XElement configuration = logger.Element("Configuration") ?? new XElement("Configuration");
        string prefix = Option(configuration, "LogFilePrefix")?.Value ?? Path.GetFileNameWithoutExtension(module.Name);
        string dated = FormattableString.Invariant(
            $"{prefix}_{module.ShortFramework}_{DateTime.Now:yyyyMMddHHmmss}.trx"
        );
        string name = Option(configuration, "LogFileName")?.Value ?? dated;
        var report = new ReportCopy(Path.GetFullPath(name.Replace('\\', '/'), results), scratch.NewPath(".trx"));
        Option(configuration, "LogFilePrefix")?.Remove();
        Option(configuration, "LogFileName")?.Remove();
        configuration.Add(new XElement("LogFileName", report.Copy));
        logger.ReplaceNodes(configuration);
        return report;
    }

    private ModuleReports Of(TestModule module)
    {
        _modules.TryAdd(module.Assembly, new ModuleReports(module));
        return _modules[module.Assembly];
    }
}
