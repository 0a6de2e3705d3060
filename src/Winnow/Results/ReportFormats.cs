using System.Text;
using System.Xml;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>Tells a report's format by its content, and has the right reader read it.</summary>
internal static class ReportFormats
{
    /// <summary>False for well-formed XML or JSON of another kind.</summary>
    public static bool TryRead(StreamReader text, ReportBuilder report, string projectFolder)
    {
        string leadingSpace = SkipLeadingSpace(text);
        int skippedLines = leadingSpace.AsSpan().Count('\n');
        int first = text.Peek();
        if (first < 0)
        {
            throw new InputException(
                report.Path,
                1,
                "the report is empty",
                "the run that wrote it was probably cut short, so run it again"
            );
        }

        if (first == '<')
        {
            return TryReadXml(text, report, skippedLines);
        }

        // The space is put back, because it counts in TAP and errors must name the right line.
        string whole = leadingSpace + TextFile.ToEnd(text, report.Path);
        if (IsGoStream(whole))
        {
            GoReader.Read(new StringReader(whole), report);
            return true;
        }

        if (StartsAsJson(whole))
        {
            return TryReadJson(ReportJson.Parse(whole, report.Path), report, projectFolder);
        }

        ReadPlainText(whole, report, firstLine: skippedLines + 1);
        return true;
    }

    /// <summary>XML allows nothing before its declaration. Gives the space that was skipped.</summary>
    private static string SkipLeadingSpace(StreamReader text)
    {
        var skipped = new StringBuilder();
        while (text.Peek() is ' ' or '\t' or '\r' or '\n' or TextFile.ByteOrderMark)
        {
            skipped.Append((char)text.Read());
        }

        return skipped.Replace($"{TextFile.ByteOrderMark}", "").ToString();
    }

    /// <summary>After a line of TAP, what looks like an event is a test's output.</summary>
    private static bool IsGoStream(string text) =>
        GoReader.FirstEventIn(text) is { } start && !TapReader.IsStream(text[..start]);

    /// <summary>A log's line may start with a bracket too, but not with a list of objects.</summary>
    private static bool StartsAsJson(string text)
    {
        ReadOnlySpan<char> start = text.AsSpan().TrimStart();
        return start is ['{', ..] || (start is ['[', ..] && start[1..].TrimStart() is [] or ['{' or ']', ..]);
    }

    private static bool TryReadXml(StreamReader text, ReportBuilder report, int skippedLines)
    {
        try
        {
            using var xml = new ReportXml(text, report.Path, skippedLines);
            xml.Next();
            if (XmlReaderOf(xml) is not { } read)
            {
                return false;
            }

            read(xml, report);
            xml.ReadToEnd();
            return true;
        }
        catch (XmlException error)
        {
            string position = $" Line {error.LineNumber}, position {error.LinePosition}.";
            string cause = error.Message.Replace(position, "", StringComparison.Ordinal);
            throw new InputException(
                report.Path,
                skippedLines + Math.Max(1, error.LineNumber),
                $"the report is cut short or malformed: {cause}",
                "have the runner write it again"
            );
        }
    }

    private static Action<ReportXml, ReportBuilder>? XmlReaderOf(ReportXml root) =>
        root.Name switch
        {
            "testsuites" or "testsuite" => JUnitReader.Read,
            "TestRun" => TrxReader.Read,
            "test-run" or "test-results" or "test-suite" => NUnitReader.Read,
            "testng-results" => TestNgReader.Read,
            "robot" => RobotReader.Read,
            "assemblies" => XUnitReader.Read,
            "assembly" when XUnitReader.IsTestAssembly(root) => XUnitReader.Read,
            _ => null,
        };

    private static bool TryReadJson(JsonInput root, ReportBuilder report, string projectFolder)
    {
        if (CucumberReader.IsOne(root))
        {
            CucumberReader.Read(root, report);
        }
        else if (root.IsObject && CtrfReader.IsOne(root))
        {
            CtrfReader.Read(root, report);
        }
        else if (root.IsObject && JestReader.IsOne(root))
        {
            JestReader.Read(root, report, projectFolder);
        }
        else if (root.IsObject && MochaReader.IsOne(root))
        {
            MochaReader.Read(root, report, projectFolder);
        }
        else if (root.IsObject && RSpecReader.IsOne(root))
        {
            RSpecReader.Read(root, report, projectFolder);
        }
        else if (root.IsObject && RobotJsonReader.IsOne(root))
        {
            RobotJsonReader.Read(root, report);
        }
        else
        {
            return false;
        }

        return true;
    }

    private static void ReadPlainText(string text, ReportBuilder report, int firstLine)
    {
        if (TapReader.IsStream(text))
        {
            TapReader.Read(text, report);
        }
        else if (GoReader.HoldsOnlyFailedBuilds(text))
        {
            GoReader.Read(new StringReader(text), report);
        }
        else
        {
            throw new InputException(report.Path, firstLine, "this is not a test report", $"give {Report.Formats}");
        }
    }
}
