using System.Globalization;
using System.Xml;
using System.Xml.Linq;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Runners.Shared;

/// <summary>
/// Joins the JUnit files from several starts of one tool into the file that a single start would have written. A test's
/// last result stands.
/// </summary>
internal static class JUnitMerge
{
    private const string Suite = "testsuite";
    private const string Case = "testcase";

    /// <summary>Joins the reports of one program, earliest first.</summary>
    public static XElement Join(IEnumerable<string> files)
    {
        List<XElement> reports = [.. files.Select(Load)];
        XElement whole = reports[0];
        foreach (XElement report in reports.Skip(1))
        {
            Absorb(whole, report);
        }

        return whole;
    }

    /// <summary>Counts the tests again, and writes the report.</summary>
    public static void Save(XElement report, string path)
    {
        foreach (XElement suite in report.Elements(Suite).Append(report))
        {
            Recount(suite);
        }

        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        OutputFile.Write(path, report.Save);
    }

    /// <summary>Adds the time of one report or suite to that of another.</summary>
    public static void AddTime(XElement whole, XElement part)
    {
        double seconds = ((double?)whole.Attribute("time") ?? 0) + ((double?)part.Attribute("time") ?? 0);
        whole.SetAttributeValue("time", seconds.ToString("0.###", CultureInfo.InvariantCulture));
    }

    private static XElement Load(string file)
    {
        // Tools copy a test's output into the report, whatever its encoding.
        using var text = new StreamReader(file);
        using var xml = XmlReader.Create(text, new XmlReaderSettings { IgnoreWhitespace = true });
        try
        {
            return XElement.Load(xml);
        }
        catch (XmlException error)
        {
            throw new RunnerException($"the tool's own report could not be merged: {error.Message}");
        }
    }

    private static void Absorb(XElement whole, XElement part)
    {
        AddTime(whole, part);
        ILookup<string?, XElement> suites = whole.Elements(Suite).ToLookup(NameOf);
        foreach (XElement suite in part.Elements(Suite))
        {
            if (suites[NameOf(suite)].FirstOrDefault() is { } earlier)
            {
                Absorb(earlier, suite);
            }
            else
            {
                whole.Add(suite);
            }
        }

        HashSet<string?> names = [.. part.Elements(Case).Select(NameOf)];
        whole.Elements(Case).Where(test => names.Contains(NameOf(test))).Remove();
        whole.Add(part.Elements(Case));
    }

    private static string? NameOf(XElement element) => (string?)element.Attribute("name");

    private static void Recount(XElement suite)
    {
        List<XElement> tests = [.. suite.Descendants(Case)];
        suite.SetAttributeValue("tests", tests.Count);
        suite.SetAttributeValue("failures", tests.Count(test => test.Element("failure") is not null));
        suite.Attribute("skipped")?.SetValue(tests.Count(test => test.Element("skipped") is not null));
        suite.Attribute("disabled")?.SetValue(tests.Count(IsDisabled));
    }

    /// <summary>As CTest and GoogleTest say it.</summary>
    private static bool IsDisabled(XElement test) =>
        (string?)test.Attribute("status") == "disabled" || (string?)test.Attribute("result") == "suppressed";
}
