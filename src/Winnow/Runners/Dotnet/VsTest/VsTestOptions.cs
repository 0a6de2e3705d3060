using System.Xml;
using System.Xml.Linq;

namespace Winnow.Runners.Dotnet.VsTest;

/// <summary>
/// The MSBuild properties that <c>dotnet test</c> turns into arguments of vstest. An IDE's protocol takes them as run
/// settings.
/// </summary>
internal sealed record VsTestOptions
{
    public string[] AdapterPaths { get; init; } = [];

    /// <summary>Names, each followed by its <c>key=value</c> options, within one item or in the next ones.</summary>
    public string[] Loggers { get; init; } = [];

    /// <inheritdoc cref="Loggers"/>
    public string[] Collectors { get; init; } = [];

    /// <summary>Run settings in the form <c>Section.Name=value</c>.</summary>
    public string[] Overrides { get; init; } = [];

    public string? ResultsDirectory { get; init; }

    /// <summary>How long a test may take before the host is ended.</summary>
    public string? HangTimeout { get; init; }

    /// <summary>Whether the project asks for coverlet.msbuild, which works in targets around vstest.</summary>
    public bool CoverletInBuild { get; init; }

    public void ApplyTo(RunSettings settings)
    {
        settings.ResultsDirectory = ResultsDirectory ?? settings.ResultsDirectory;
        AddExtensions(Loggers, "Logger", () => settings.Loggers);
        AddExtensions(Collectors, "DataCollector", () => settings.Collectors);
        if (HangTimeout is not null)
        {
            settings.Collectors.Add(HangCollector(HangTimeout));
        }

        foreach (string assignment in Overrides)
        {
            if (assignment.Split('=', count: 2) is [not "" and var path, string value])
            {
                settings.Override(path, value);
            }
        }

        IEnumerable<string?> paths = [settings.AdapterPaths, .. AdapterPaths.Where(Directory.Exists)];
        string joined = string.Join(';', paths.OfType<string>());
        settings.AdapterPaths = joined == "" ? null : joined;
    }

    private static void AddExtensions(string[] items, string kind, Func<XElement> list)
    {
        XElement? configuration = null;
        foreach (string item in items)
        {
            if (item.Split('=', count: 2) is [not "" and var key, string value])
            {
                configuration?.SetElementValue(XmlConvert.EncodeLocalName(key), value);
                continue;
            }

            list().Elements().Where(known => IsNamed(known, item)).Remove();
            configuration = new XElement("Configuration");
            list().Add(new XElement(kind, new XAttribute("friendlyName", item), configuration));
        }
    }

    /// <summary>Whether a logger or collector has this friendly name.</summary>
    public static bool IsNamed(XElement extension, string name) =>
        name.Equals(extension.Attribute("friendlyName")?.Value, StringComparison.OrdinalIgnoreCase);

    private static XElement HangCollector(string timeout)
    {
        XAttribute[] options = [new("TestTimeout", timeout), new("HangDumpType", "None")];
        var configuration = new XElement("Configuration", new XElement("CollectDumpOnTestSessionHang", options));
        return new XElement("DataCollector", new XAttribute("friendlyName", "blame"), configuration);
    }
}
