using System.Xml;
using System.Xml.Linq;
using Winnow.Processes;

namespace Winnow.Runners.Dotnet.Reports;

/// <summary>A report that one start wrote, and a copy that no later start overwrites.</summary>
internal sealed record ReportCopy(string Path, string Copy);

/// <summary>The reports of one module's starts.</summary>
internal sealed class ModuleReports(TestModule module)
{
    /// <summary>TUnit writes this page unasked, so nobody need be told that it shows only the last start.</summary>
    private const string TUnitPage = "-report.html";

    private readonly List<ReportCopy> _results = [];
    private readonly List<ReportCopy> _coverage = [];
    private int _starts;

    /// <summary>Whether any start has run all the module's tests.</summary>
    public bool RanWhole { get; private set; }

    /// <summary>Names the reports that cannot be merged.</summary>
    public SortedSet<string> Unmerged { get; } = new(StringComparer.Ordinal);

    public void CountStart(bool whole)
    {
        _starts++;
        RanWhole |= whole;
    }

    public void Add(ReportCopy trx) => _results.Add(trx);

    public void Add(string path, Scratch scratch)
    {
        string? format = RootElementOf(path);
        if (format is "TestRun" or "coverage")
        {
            var report = new ReportCopy(path, scratch.NewPath(".xml"));
            File.Copy(path, report.Copy);
            (format == "TestRun" ? _results : _coverage).Add(report);
        }
        else if (!(module.IsTUnit && path.EndsWith(TUnitPage, StringComparison.Ordinal)))
        {
            Unmerged.Add($"the {Path.GetExtension(path)} file");
        }
    }

    public void Finish(Action<string> notice)
    {
        if (_starts < 2)
        {
            return;
        }

        TryMerge(_results, TrxMerge.Add, "the TRX file");
        TryMerge(_coverage, CoberturaMerge.Add, "the Cobertura file");
        if (Unmerged.Count > 0)
        {
            notice(
                $"{module.Title} was started {_starts} times, and each of these covers only one start: "
                    + $"{string.Join(", ", Unmerged)}; only TRX and Cobertura reports are merged"
            );
        }
    }

    private static string? RootElementOf(string path)
    {
        try
        {
            using XmlReader reader = Open(path);
            reader.MoveToContent();
            return reader.LocalName;
        }
        catch (XmlException)
        {
            return null;
        }
    }

    private static XmlReader Open(string path) =>
        XmlReader.Create(
            File.OpenRead(path),
            new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore, CloseInput = true }
        );

    private static XElement Load(ReportCopy report)
    {
        using XmlReader reader = Open(report.Copy);
        return XElement.Load(reader);
    }

    /// <summary>Leaves one report, in the place of the last.</summary>
    private void TryMerge(List<ReportCopy> reports, Action<XElement, XElement> add, string name)
    {
        if (reports.Count < 2)
        {
            return;
        }

        try
        {
            XElement merged = Load(reports[0]);
            foreach (ReportCopy later in reports.Skip(1))
            {
                add(merged, Load(later));
            }

            merged.Save(reports[^1].Path);
            foreach (string replaced in reports.Select(report => report.Path).Except([reports[^1].Path]))
            {
                File.Delete(replaced);
            }
        }
        catch (Exception error) when (error is XmlException or FormatException or IOException)
        {
            Unmerged.Add($"{name} ({error.Message})");
        }
    }
}
