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

    /// <summary>Whether a file that is not XML starts as a report does, so that other JSON in a folder can be passed over unread.</summary>
    public static bool LooksLikeJsonReport(string path) =>
        TextFile.Head(path) is var head
        && (
            head.Contains("\"Action\":", StringComparison.Ordinal)
            || head.Contains("\"CTRF\"", StringComparison.Ordinal)
            || (
                head.Contains("\"results\"", StringComparison.Ordinal)
                && head.Contains("\"tool\"", StringComparison.Ordinal)
            )
        );

    /// <summary>Reads a report, whose format is told by its content. Null for well-formed XML of another kind.</summary>
    public static Report? Read(string path, Action<string> warn)
    {
        using Stream bytes = TextFile.OpenBytes(path);
        string hash = Convert.ToHexStringLower(SHA256.HashData(bytes));
        bytes.Position = 0;
        using StreamReader text = TextFile.Decode(bytes, path, warn);
        int skippedLines = 0;
        while (text.Peek() is ' ' or '\t' or '\r' or '\n' or '\uFEFF')
        {
            skippedLines += text.Read() == '\n' ? 1 : 0;
        }

        void Warn(string message) => warn($"{path}: {message}");
        if (text.Peek() != '<')
        {
            return text.Peek() < 0
                ? throw new InputException(
                    path,
                    1,
                    "the report is empty",
                    "the run that wrote it was probably cut short, so run it again"
                )
                : new Report(
                    path,
                    hash,
                    NumberParts([.. ReadJson(new string('\n', skippedLines) + TextFile.ToEnd(text, path), path, Warn)])
                );
        }

        try
        {
            using var xml = new ReportXml(text, path);
            xml.Next();
            IEnumerable<Attempt>? attempts = xml.Name switch
            {
                "testsuites" or "testsuite" => JUnitReader.Read(xml),
                "TestRun" => TrxReader.Read(xml, Warn),
                "test-run" or "test-results" or "test-suite" => NUnitReader.Read(xml),
                "robot" => RobotReader.Read(xml),
                "assemblies" => XUnitReader.Read(xml, Warn),
                "assembly" when (xml["total"] ?? xml["test-framework"] ?? xml["run-date"]) is not null =>
                    XUnitReader.Read(xml, Warn),
                _ => null,
            };
            return attempts is null ? null : new Report(path, hash, NumberParts([.. attempts]));
        }
        catch (XmlException error)
        {
            string cause = error.Message.Replace(
                $" Line {error.LineNumber}, position {error.LinePosition}.",
                "",
                StringComparison.Ordinal
            );
            throw new InputException(
                path,
                skippedLines + Math.Max(1, error.LineNumber),
                $"the report is cut short or malformed: {cause}",
                "have the runner write it again"
            );
        }
    }

    private static IEnumerable<Attempt> ReadJson(string text, string path, Action<string> warn) =>
        GoEvent.IsStream(text) ? GoEvent.Read(new StringReader(text), path, warn)
        : text.AsSpan().TrimStart() is ['{', ..]
        && JsonInput.Parse(text, path) is var json
        && json["results"] is not null
            ? CtrfReader.Read(json)
        : throw new InputException(
            path,
            1 + text.TakeWhile(c => c == '\n').Count(),
            "this is not a test report",
            $"give {Formats}"
        );

    private static List<Attempt> NumberParts(List<Attempt> attempts)
    {
        var parts = new Dictionary<string, int>(attempts.Count);
        foreach (ref Attempt attempt in CollectionsMarshal.AsSpan(attempts))
        {
            ref int seen = ref CollectionsMarshal.GetValueRefOrAddDefault(parts, attempt.Test, out _);
            seen += attempt.Retry == 0 ? 1 : 0;
            attempt = attempt with { Part = seen - 1 };
        }

        return attempts;
    }
}
