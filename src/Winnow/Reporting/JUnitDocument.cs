using System.Globalization;
using System.Text;
using System.Xml;

namespace Winnow.Reporting;

/// <summary>An element within a test case, such as a failure.</summary>
/// <param name="Element">The element's name.</param>
/// <param name="Message">Null for none.</param>
/// <param name="Text">Null for an element that closes itself.</param>
internal sealed record JUnitOutcome(string Element, string? Message = null, string? Text = null)
{
    public const string Failure = "failure";
    public const string Error = "error";
    public const string Skipped = "skipped";
}

/// <summary>A test case. One with no outcomes has passed.</summary>
internal sealed record JUnitCase(string ClassName, string Name, JUnitOutcome[] Outcomes, double? Seconds = null);

/// <summary>A JUnit XML file with one suite, whose counts are those of its cases' outcomes.</summary>
internal sealed class JUnitDocument(string suite, IReadOnlyList<JUnitCase> cases)
{
    /// <summary>How long the suite took; null to leave that out.</summary>
    public double? Seconds { get; init; }

    /// <summary>Whether the suite is within a <c>testsuites</c> element, or is the root itself.</summary>
    public bool WithinTestSuites { get; init; }

    /// <summary>Whether the file, which is UTF-8, starts with a byte order mark.</summary>
    public bool ByteOrderMark { get; init; }

    public void Write(Stream stream)
    {
        var settings = new XmlWriterSettings { Indent = true, Encoding = new UTF8Encoding(ByteOrderMark) };
        using var xml = XmlWriter.Create(stream, settings);
        if (WithinTestSuites)
        {
            xml.WriteStartElement("testsuites");
        }

        xml.WriteStartElement("testsuite");
        xml.Attributes(
            ("name", suite),
            ("tests", cases.Count),
            ("failures", Count(JUnitOutcome.Failure)),
            ("errors", Count(JUnitOutcome.Error)),
            ("skipped", Count(JUnitOutcome.Skipped)),
            ("time", Format(Seconds))
        );
        foreach (JUnitCase test in cases)
        {
            WriteCase(xml, test);
        }

        xml.WriteEndDocument();
    }

    private static string? Format(double? seconds) => seconds?.ToString("0.######", CultureInfo.InvariantCulture);

    private static void WriteCase(XmlWriter xml, JUnitCase test)
    {
        xml.WriteStartElement("testcase");
        xml.Attributes(("classname", test.ClassName), ("name", test.Name), ("time", Format(test.Seconds)));
        foreach (JUnitOutcome outcome in test.Outcomes)
        {
            xml.WriteStartElement(outcome.Element);
            xml.Attributes(("message", outcome.Message));
            if (outcome.Text is not null)
            {
                xml.WriteString(Markup.Clean(outcome.Text));
            }

            xml.WriteEndElement();
        }

        xml.WriteEndElement();
    }

    private int Count(string element) =>
        cases.SelectMany(test => test.Outcomes).Count(outcome => outcome.Element == element);
}
