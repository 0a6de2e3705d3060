using System.Globalization;
using System.Text;
using System.Xml;
using System.Xml.Linq;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Runners.Pytest;

/// <summary>Writes pytest's JUnit file for a run of several processes, with each test's last result.</summary>
internal static class MergedJUnit
{
    private const string TimestampFormat = "yyyy-MM-ddTHH:mm:ss.ffffffzzz";

    public static void Write(JUnitOptions options, LastResult[] results)
    {
        XElement[] cases = [.. results.SelectMany(last => CasesOf(last, options.Prefix))];
        DateTimeOffset now = DateTimeOffset.Now;
        DateTimeOffset began = results.Select(last => last.Result.Time).DefaultIfEmpty(now).Min();
        var suite = new XElement(
            "testsuite",
            new XAttribute("name", options.Suite),
            new XAttribute("errors", cases.Elements("error").Count()),
            new XAttribute("failures", cases.Elements("failure").Count()),
            new XAttribute("skipped", cases.Elements("skipped").Count()),
            new XAttribute("tests", cases.Length),
            new XAttribute("time", Seconds((now - began).TotalSeconds)),
            new XAttribute("timestamp", began.ToLocalTime().ToString(TimestampFormat, CultureInfo.InvariantCulture)),
            new XAttribute("hostname", Environment.MachineName),
            PropertiesOf(results),
            cases
        );
        var document = new XDocument(new XElement("testsuites", suite));
        Directory.CreateDirectory(Path.GetDirectoryName(options.File)!);
        OutputFile.Write(options.File, stream => Save(document, stream));
    }

    private static void Save(XDocument document, Stream stream)
    {
        var settings = new XmlWriterSettings { Encoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false) };
        using var writer = XmlWriter.Create(stream, settings);
        document.Save(writer);
    }

    private static XElement? PropertiesOf(LastResult[] results)
    {
        IEnumerable<BatchRelay> batches = results.Select(last => last.Relay).Distinct();
        XElement[] properties = [.. batches.SelectMany(relay => relay.Properties).Distinct().Select(ElementOf)];
        return properties.Length == 0 ? null : new XElement("properties", properties);

        static XElement ElementOf(KeyValuePair<string, string> property) =>
            new(
                "property",
                new XAttribute("name", Legal(property.Key)),
                new XAttribute("value", Legal(property.Value))
            );
    }

    /// <summary>pytest's own cases, unless they lack the result, as after a crash or a timeout.</summary>
    private static XElement[] CasesOf(LastResult last, string prefix)
    {
        List<string> written = last.Relay.CasesOf(last.Result.Test);
        XElement[] cases = [.. written.Select(text => XElement.Parse(Legal(text), LoadOptions.PreserveWhitespace))];
        bool showsFailure = cases.Elements().Any(child => child.Name == "failure" || child.Name == "error");
        bool lacksFailure = last.Result.Outcome == Outcome.Failed && !showsFailure;
        return cases.Length == 0 || lacksFailure ? [CaseOf(last.Result, prefix)] : cases;
    }

    private static XElement CaseOf(TestResult result, string prefix)
    {
        string function = VolatileIds.FunctionOf(result.Test).Text;
        string parameters = result.Test.Text[function.Length..];
        string[] names = function.Split("::");
        string module = Path.GetExtension(names[0]) == ".py" ? Path.ChangeExtension(names[0], null) : names[0];
        names[0] = module.Replace('/', '.');
        IEnumerable<string> owners = names[..^1].Prepend(prefix).Where(name => name.Length > 0);
        return new XElement(
            "testcase",
            new XAttribute("classname", Legal(string.Join('.', owners))),
            new XAttribute("name", Legal(names[^1] + parameters)),
            new XAttribute("time", Seconds(result.Duration ?? 0)),
            VerdictOf(result)
        );
    }

    private static XElement? VerdictOf(TestResult result) =>
        result.Outcome switch
        {
            Outcome.Passed => null,
            Outcome.Skipped => new XElement("skipped"),
            _ => new XElement("error", new XAttribute("message", "pytest gave no result"), Legal(result.Output ?? "")),
        };

    /// <summary>The text without the characters that XML cannot hold.</summary>
    private static string Legal(string text) =>
        string.Concat(text.EnumerateRunes().Where(rune => !rune.IsBmp || XmlConvert.IsXmlChar((char)rune.Value)));

    private static string Seconds(double seconds) => seconds.ToString("F3", CultureInfo.InvariantCulture);
}
