using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Xml;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>The results in one report file.</summary>
/// <param name="Path">The file, as the user named it.</param>
/// <param name="Hash">Identifies the file's content.</param>
/// <param name="Attempts">Each result, in file order.</param>
internal sealed record Report(string Path, string Hash, List<Attempt> Attempts)
{
    public const string Formats = "JUnit, TRX, NUnit, xUnit, Robot, CTRF or go test -json reports";

    /// <summary>
    /// Whether a file that is not XML starts as a report does, so that other JSON in a folder can be passed over
    /// unread.
    /// </summary>
    public static bool LooksLikeJsonReport(string path)
    {
        string head = TextFile.Head(path);
        bool Holds(string text) => head.Contains(text, StringComparison.Ordinal);

        bool go = Holds("\"Action\":");
        bool ctrf = Holds("\"CTRF\"") || (Holds("\"results\"") && Holds("\"tool\""));
        return go || ctrf;
    }

    /// <summary>
    /// Reads a report, whose format is told by its content. Null for well-formed XML of another kind.
    /// </summary>
    public static Report? Read(string path, Action<string> warn)
    {
        using Stream bytes = TextFile.OpenBytes(path);
        string hash = Convert.ToHexStringLower(SHA256.HashData(bytes));
        bytes.Position = 0;

        using StreamReader text = TextFile.Decode(bytes, path, warn);
        List<Attempt>? attempts = ReadAttempts(text, path, message => warn($"{path}: {message}"));
        if (attempts is null)
        {
            return null;
        }

        NumberParts(attempts);
        return new Report(path, hash, attempts);
    }

    private static List<Attempt>? ReadAttempts(StreamReader text, string path, Action<string> warn)
    {
        int skippedLines = SkipLeadingSpace(text);
        int first = text.Peek();
        if (first < 0)
        {
            throw new InputException(
                path,
                1,
                "the report is empty",
                "the run that wrote it was probably cut short, so run it again"
            );
        }

        try
        {
            return first == '<' ? ReadXml(text, path, skippedLines, warn) : ReadJson(text, path, skippedLines, warn);
        }
        catch (InputException error) when (error.InFile is not null)
        {
            throw error.InFile(path);
        }
    }

    /// <summary>XML allows nothing before its declaration. Gives how many lines were skipped.</summary>
    private static int SkipLeadingSpace(StreamReader text)
    {
        int lines = 0;
        while (text.Peek() is ' ' or '\t' or '\r' or '\n' or TextFile.ByteOrderMark)
        {
            int skipped = text.Read();
            if (skipped == '\n')
            {
                lines++;
            }
        }

        return lines;
    }

    private static List<Attempt>? ReadXml(StreamReader text, string path, int skippedLines, Action<string> warn)
    {
        try
        {
            using var xml = new ReportXml(text, path);
            xml.Next();
            return xml.Name switch
            {
                "testsuites" or "testsuite" => JUnitReader.Read(xml),
                "TestRun" => TrxReader.Read(xml, warn),
                "test-run" or "test-results" or "test-suite" => NUnitReader.Read(xml),
                "robot" => RobotReader.Read(xml),
                "assemblies" => XUnitReader.Read(xml, warn),
                "assembly" when XUnitReader.IsTestAssembly(xml) => XUnitReader.Read(xml, warn),
                _ => null,
            };
        }
        catch (XmlException error)
        {
            string position = $" Line {error.LineNumber}, position {error.LinePosition}.";
            string cause = error.Message.Replace(position, "", StringComparison.Ordinal);
            throw new InputException(
                path,
                skippedLines + Math.Max(1, error.LineNumber),
                $"the report is cut short or malformed: {cause}",
                "have the runner write it again"
            );
        }
    }

    private static List<Attempt> ReadJson(StreamReader reader, string path, int skippedLines, Action<string> warn)
    {
        // The skipped lines are put back, so that errors name the right line.
        string text = new string('\n', skippedLines) + TextFile.ToEnd(reader, path);
        if (GoReader.IsStream(text))
        {
            return GoReader.Read(new StringReader(text), path, warn);
        }

        if (text.AsSpan().TrimStart().StartsWith('{'))
        {
            JsonInput root = JsonInput.Parse(text, path);
            if (root["results"] is not null)
            {
                return CtrfReader.Read(root);
            }
        }

        throw new InputException(path, skippedLines + 1, "this is not a test report", $"give {Formats}");
    }

    /// <summary>Each first attempt under an id begins a new part, to which the retries after it belong.</summary>
    private static void NumberParts(List<Attempt> attempts)
    {
        // A dictionary has a quicker hash for strings than any other key gets.
        var partsByTest = new Dictionary<string, int>(attempts.Count);
        foreach (ref Attempt attempt in CollectionsMarshal.AsSpan(attempts))
        {
            ref int parts = ref CollectionsMarshal.GetValueRefOrAddDefault(partsByTest, attempt.Test.Text, out _);
            if (attempt.Retry == 0)
            {
                parts++;
            }

            attempt = attempt with { Part = parts - 1 };
        }
    }
}
