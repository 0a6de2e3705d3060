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

    public BlameOptions? Blame { get; init; }

    /// <summary>Whether the project asks for coverlet.msbuild, which works in targets around vstest.</summary>
    public bool CoverletInBuild { get; init; }

    public void ApplyTo(RunSettings settings)
    {
        settings.ResultsDirectory = ResultsDirectory ?? settings.ResultsDirectory;
        AddExtensions(Loggers, name => ReplaceLogger(settings, name));
        AddExtensions(Collectors, name => EnableCollector(settings, name));
        if (Blame is not null)
        {
            XElement configuration = EnableCollector(settings, "blame");
            foreach (XElement dump in Blame.Configuration())
            {
                configuration.Elements(dump.Name).Remove();
                configuration.Add(dump);
            }
        }

        Array.ForEach(Overrides, settings.Override);

        IEnumerable<string?> paths = [settings.AdapterPaths, .. AdapterPaths.Where(Directory.Exists)];
        string joined = string.Join(';', paths.OfType<string>());
        settings.AdapterPaths = joined == "" ? null : joined;
    }

    /// <summary>Whether a logger or collector has this friendly name.</summary>
    public static bool IsNamed(XElement extension, string name) =>
        name.Equals(extension.Attribute("friendlyName")?.Value, StringComparison.OrdinalIgnoreCase);

    /// <param name="items">Names and their options.</param>
    /// <param name="add">Adds the extension of a name, and gives its configuration.</param>
    private static void AddExtensions(string[] items, Func<string, XElement> add)
    {
        XElement? configuration = null;
        foreach (string item in items)
        {
            if (item.Split('=', count: 2) is [not "" and var key, string value])
            {
                configuration?.SetElementValue(XmlConvert.EncodeLocalName(key), value);
            }
            else
            {
                configuration = add(item);
            }
        }
    }

    private static XElement ReplaceLogger(RunSettings settings, string name)
    {
        var configuration = new XElement("Configuration");
        settings.Loggers.Elements().Where(known => IsNamed(known, name)).Remove();
        settings.Loggers.Add(new XElement("Logger", new XAttribute("friendlyName", name), configuration));
        return configuration;
    }

    /// <summary>A collector keeps the configuration that the run settings give it.</summary>
    private static XElement EnableCollector(RunSettings settings, string name)
    {
        XElement? collector = settings.Collectors.Elements().FirstOrDefault(known => IsNamed(known, name));
        if (collector is null)
        {
            collector = new XElement("DataCollector", new XAttribute("friendlyName", name));
            settings.Collectors.Add(collector);
        }

        collector.SetAttributeValue("enabled", "True");
        return RunSettings.ChildOf(collector, "Configuration");
    }
}
