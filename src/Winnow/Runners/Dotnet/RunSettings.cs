using System.Xml;
using System.Xml.Linq;
using Winnow.Text;

namespace Winnow.Runners.Dotnet;

/// <summary>
/// The user's .runsettings, with winnow's additions. An empty setting reads as null, and null removes one.
/// </summary>
internal sealed class RunSettings
{
    private const string RunSection = "RunConfiguration";
    private const string NUnitSection = "NUnit";

    /// <summary>Above this limit, 2,000 by default, NUnit drops the selection and runs everything.</summary>
    private const int NUnitSelectLimit = 100_000_000;

    private readonly XElement _root;

    public RunSettings(TestModule module)
    {
        _root = module.RunSettings is { } path ? Load(path) : new XElement("RunSettings");
        if (module.Filter is not null)
        {
            TestCaseFilter = module.Filter;
        }

        Set(NUnitSection, "AssemblySelectLimit", NUnitSelectLimit);
    }

    public string? TestCaseFilter
    {
        get => Get(RunSection, "TestCaseFilter");
        set => Set(RunSection, "TestCaseFilter", value);
    }

    /// <summary>A filter in NUnit's own language.</summary>
    public string? NUnitWhere
    {
        get => Get(NUnitSection, "Where");
        set => Set(NUnitSection, "Where", value);
    }

    /// <summary>Whether the user has narrowed the tests.</summary>
    public bool Filters => TestCaseFilter is not null || NUnitWhere is not null;

    /// <summary>Whether they say anything about running tests side by side.</summary>
    public bool SetsParallelization => Get(RunSection, "DisableParallelization") is not null;

    public void DisableParallelization() => Set(RunSection, "DisableParallelization", "true");

    /// <summary>Sets how many events VSTest's host gathers before it sends them.</summary>
    public void SetBatchSize(int events) => Set(RunSection, "BatchSize", events);

    /// <summary>Gives a setting of the run configuration a value, unless the user has.</summary>
    public void SetDefault(string name, string value)
    {
        if (Get(RunSection, name) is null)
        {
            Set(RunSection, name, value);
        }
    }

    /// <summary>Sets an environment variable for the tests.</summary>
    public void SetVariable(string name, string value)
    {
        XElement variables = ChildOf(ChildOf(_root, RunSection), "EnvironmentVariables");
        variables.SetElementValue(XmlConvert.EncodeLocalName(name), value);
    }

    public override string ToString() => _root.ToString(SaveOptions.DisableFormatting);

    private static XElement Load(string path)
    {
        var noDtd = new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null };
        try
        {
            using Stream file = TextFile.OpenBytes(path);
            using var reader = XmlReader.Create(file, noDtd);
            return XElement.Load(reader);
        }
        catch (XmlException error)
        {
            throw new InputException(
                path,
                error.LineNumber,
                $"the run settings are malformed: {error.Message}",
                "correct the XML"
            );
        }
    }

    /// <summary>The child of this name, which is added if need be.</summary>
    private static XElement ChildOf(XElement parent, string name)
    {
        XElement? child = parent.Element(name);
        if (child is null)
        {
            child = new XElement(name);
            parent.Add(child);
        }

        return child;
    }

    private string? Get(string section, string name)
    {
        string? value = _root.Element(section)?.Element(name)?.Value;
        return string.IsNullOrEmpty(value) ? null : value;
    }

    private void Set(string section, string name, object? value) =>
        ChildOf(_root, section).SetElementValue(name, value);
}
