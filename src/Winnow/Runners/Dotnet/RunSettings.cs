using System.Text.RegularExpressions;
using System.Xml;
using System.Xml.Linq;
using Winnow.Text;

namespace Winnow.Runners.Dotnet;

/// <summary>
/// The user's .runsettings, with winnow's additions. An empty setting reads as null, and null removes one.
/// </summary>
internal sealed partial class RunSettings
{
    private const string RunSection = "RunConfiguration";
    private const string NUnitSection = "NUnit";
    private const string ParametersSection = "TestRunParameters";

    /// <summary>Above this limit, 2,000 by default, NUnit drops the selection and runs everything.</summary>
    private const int NUnitSelectLimit = 100_000_000;

    private readonly XElement _root;

    public RunSettings(TestModule module)
    {
        _root = module.RunSettings is { } path ? Load(path) : new XElement("RunSettings");
        if (module.RunSettings is not null)
        {
            ResolvePaths(Path.GetDirectoryName(module.RunSettings)!);
        }

        if (module.Platform is null)
        {
            module.VsTest.ApplyTo(this);
            ResolvePaths(Path.GetDirectoryName(module.Project)!);
        }

        TestCaseFilter = Both(TestCaseFilter, module.Filter);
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

    /// <summary>Whether NUnit draws the same random values in every run.</summary>
    public bool FixesNUnitSeed => Get(NUnitSection, "RandomSeed") is not null;

    /// <summary>False where NUnit's adapter leaves the filter to VSTest, which ignores case.</summary>
    public bool NUnitParsesFilter =>
        !"false".Equals(Get(NUnitSection, "UseNUnitFilter"), StringComparison.OrdinalIgnoreCase)
        && !"Legacy".Equals(Get(NUnitSection, "DiscoveryMethod"), StringComparison.OrdinalIgnoreCase);

    public string? ResultsDirectory
    {
        get => Get(RunSection, "ResultsDirectory");
        set => Set(RunSection, "ResultsDirectory", value);
    }

    /// <summary>Folders with adapters and data collectors, between semicolons.</summary>
    public string? AdapterPaths
    {
        get => Get(RunSection, "TestAdaptersPaths");
        set => Set(RunSection, "TestAdaptersPaths", value);
    }

    /// <summary>The element that holds a <c>Logger</c> for each of VSTest's loggers.</summary>
    public XElement Loggers => ChildOf(ChildOf(_root, "LoggerRunSettings"), "Loggers");

    /// <summary>The element that holds a <c>DataCollector</c> for each of VSTest's collectors.</summary>
    public XElement Collectors => ChildOf(ChildOf(_root, "DataCollectionRunSettings"), "DataCollectors");

    /// <summary>Whether the user has narrowed the tests.</summary>
    public bool Filters => TestCaseFilter is not null || NUnitWhere is not null;

    /// <summary>Whether MSTest is told to look for assemblies outside the module's folder.</summary>
    public bool LoadsFromOtherFolders => _root.Descendants("AssemblyResolution").Any();

    public bool TreatsNoTestsAsError =>
        "true".Equals(Get(RunSection, "TreatNoTestsAsError"), StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether they say anything about running tests side by side.</summary>
    public bool SetsParallelization => Get(RunSection, "DisableParallelization") is not null;

    private XElement Variables => ChildOf(ChildOf(_root, RunSection), "EnvironmentVariables");

    /// <summary>The filter that a test passes if it passes both of these.</summary>
    public static string? Both(string? first, string? second) =>
        first is null || second is null ? first ?? second : $"({first})&({second})";

    public void DisableParallelization()
    {
        Set(RunSection, "DisableParallelization", "true");
        _root.Element("xUnit")?.SetElementValue("ParallelizeTestCollections", "false");
    }

    /// <summary>Applies a setting from a command line, such as <c>NUnit.Where=cat==Slow</c>.</summary>
    public void Override(string assignment)
    {
        if (assignment.StartsWith(ParametersSection, StringComparison.Ordinal))
        {
            SetParameter(assignment);
        }
        else if (assignment.Split('=', count: 2) is [not "" and var path, string value])
        {
            IEnumerable<string> names = path.Trim().Split('.', StringSplitOptions.RemoveEmptyEntries);
            names.Select(name => XmlConvert.EncodeLocalName(name)).Aggregate(_root, ChildOf).Value = value;
        }
    }

    /// <summary>
    /// Takes out what has no place in a listing: loggers, data collectors, and a filter for NUnit. Only some of its
    /// adapters would apply that, and winnow must know the excluded rows of a method.
    /// </summary>
    public void PrepareListing(TestModule module)
    {
        _root.Elements("LoggerRunSettings").Remove();
        _root.Elements("DataCollectionRunSettings").Remove();
        if (module.IsNUnit)
        {
            TestCaseFilter = null;
        }
    }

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
    public void SetVariable(string name, string value) =>
        Variables.SetElementValue(XmlConvert.EncodeLocalName(name), value);

    public bool SetsVariable(string name) => Variables.Element(XmlConvert.EncodeLocalName(name)) is not null;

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
    public static XElement ChildOf(XElement parent, string name)
    {
        XElement? child = parent.Element(name);
        if (child is null)
        {
            child = new XElement(name);
            parent.Add(child);
        }

        return child;
    }

    [GeneratedRegex("""^\w+\.Parameter\(name\s*=\s*"(?<name>.+?)"\s*,\s*value\s*=\s*"(?<value>.*)"\)$""")]
    private static partial Regex Parameter();

    private void SetParameter(string assignment)
    {
        // Shells need the quotes escaped, and some leave the backslashes in.
        Match match = Parameter().Match(assignment.Replace("\\\"", "\""));
        if (!match.Success)
        {
            throw new InputException(
                $"the run setting {Wording.Quote(assignment)} is malformed",
                "write TestRunParameters.Parameter(name=\"NAME\", value=\"VALUE\")"
            );
        }

        string name = match.Groups["name"].Value;
        XElement parameters = ChildOf(_root, ParametersSection);
        parameters.Elements().Where(known => known.Attribute("name")?.Value == name).Remove();
        XAttribute[] attributes = [new("name", name), new("value", match.Groups["value"].Value)];
        parameters.Add(new XElement("Parameter", attributes));
    }

    private string? Get(string section, string name)
    {
        string? value = _root.Element(section)?.Element(name)?.Value;
        return string.IsNullOrWhiteSpace(value) ? null : value.Trim();
    }

    /// <summary>Paths start from the file's folder, which a host that gets only the content does not know.</summary>
    private void ResolvePaths(string folder)
    {
        ResultsDirectory = ResultsDirectory is null ? null : Resolve(ResultsDirectory);
        AdapterPaths = AdapterPaths is null ? null : string.Join(';', AdapterPaths.Split(';').Select(Resolve));

        string Resolve(string path) =>
            Path.GetFullPath(Environment.ExpandEnvironmentVariables(path.Trim()).Replace('\\', '/'), folder);
    }

    private void Set(string section, string name, object? value) =>
        ChildOf(_root, section).SetElementValue(name, value);
}
