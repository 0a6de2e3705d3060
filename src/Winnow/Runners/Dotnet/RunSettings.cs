using System.Xml;
using System.Xml.Linq;

namespace Winnow.Runners.Dotnet;

/// <summary>The user's .runsettings, with winnow's additions.</summary>
internal sealed class RunSettings
{
    private readonly XElement _root = new("RunSettings");

    public RunSettings(TestModule module)
    {
        if (module.RunSettings is { } path)
        {
            try
            {
                using Stream file = Text.TextFile.OpenBytes(path);
                using var reader = XmlReader.Create(
                    file,
                    new XmlReaderSettings { DtdProcessing = DtdProcessing.Ignore, XmlResolver = null }
                );
                _root = XElement.Load(reader);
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

        if (module.Filter is not null)
        {
            this["RunConfiguration", "TestCaseFilter"] = module.Filter;
        }

        // Above this limit, 2,000 by default, NUnit drops the selection and runs everything.
        this["NUnit", "AssemblySelectLimit"] = "100000000";
    }

    /// <summary>Whether the user has narrowed the tests.</summary>
    public bool Filters => (this["RunConfiguration", "TestCaseFilter"] ?? this["NUnit", "Where"]) is not null;

    /// <summary>The text of the element at this path. Setting it to null removes the element.</summary>
    public string? this[params string[] path]
    {
        get =>
            path.Aggregate<string, XElement?>(_root, (parent, name) => parent?.Element(name))?.Value
                is { Length: > 0 } value
                ? value
                : null;
        set => path[..^1].Aggregate(_root, Child).SetElementValue(XmlConvert.EncodeLocalName(path[^1]), value);
    }

    public override string ToString() => _root.ToString(SaveOptions.DisableFormatting);

    private static XElement Child(XElement parent, string name)
    {
        if (parent.Element(name) is not { } child)
        {
            parent.Add(child = new XElement(name));
        }

        return child;
    }
}
