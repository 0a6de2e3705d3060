using System.Xml.Linq;

namespace Winnow.Runners.Dotnet.VsTest;

/// <summary>What <c>--blame</c> and its relatives ask of VSTest's collector, with their usual defaults.</summary>
internal sealed record BlameOptions
{
    public bool OnCrash { get; init; }

    public string CrashDump { get; init; } = "Full";

    /// <summary>Whether a host that ends in good order is dumped too.</summary>
    public bool Always { get; init; }

    public bool OnHang { get; init; }

    public string HangDump { get; init; } = "Full";

    /// <summary>How long a test may take before the host is ended.</summary>
    public string HangTimeout { get; init; } = "1h";

    /// <summary>The elements of the collector's configuration.</summary>
    public IEnumerable<XElement> Configuration()
    {
        if (OnCrash)
        {
            XAttribute[] crash = [new("DumpType", CrashDump), new("CollectAlways", Always)];
            yield return new XElement("CollectDump", crash);
        }

        if (OnHang)
        {
            XAttribute[] hang = [new("TestTimeout", HangTimeout), new("HangDumpType", HangDump)];
            yield return new XElement("CollectDumpOnTestSessionHang", hang);
        }
    }
}
