using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>The results in one report file.</summary>
/// <param name="Path">The file, as the user named it.</param>
/// <param name="Hash">Identifies the file's content.</param>
/// <param name="Attempts">Each result, in file order.</param>
internal sealed record Report(string Path, string Hash, List<Attempt> Attempts)
{
    public const string Formats =
        "JUnit, TRX, NUnit, xUnit, TestNG, Robot, Jest, Mocha, RSpec, Cucumber, CTRF, TAP or go test -json reports";

    /// <summary>By the place of a case's last attempt. Empty unless it was asked for.</summary>
    public Dictionary<int, CaseDetail> Details { get; private init; } = [];

    /// <summary>What its suites took beside the durations of their tests, inner suites first.</summary>
    private List<SuiteOverhead> Overheads { get; init; } = [];

    /// <summary>
    /// Reads a report, whose format is told by its content. Null for well-formed XML or JSON of another kind.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="warn">Hears of what was not understood.</param>
    /// <param name="projectFolder">The folder to which ids that are paths are relative.</param>
    /// <param name="detailed">Whether to fill <see cref="Details"/>.</param>
    public static Report? Read(string path, Action<string> warn, string projectFolder = ".", bool detailed = false)
    {
        using Stream bytes = TextFile.OpenBytes(path);
        Task<string> hashing = bytes is FileStream ? Task.Run(() => HashOf(path)) : Task.FromResult(HashOf(bytes));
        using StreamReader text = TextFile.Decode(bytes, path, warn);
        var found = new ReportBuilder(path, warn) { Detailed = detailed };
        if (!TryRead(text, found, projectFolder))
        {
            return null;
        }

        if (found.Durations.Warning(path) is { } warning)
        {
            warn(warning);
        }

        NumberParts(found.Attempts);
        return new Report(path, hashing.GetAwaiter().GetResult(), found.Attempts)
        {
            Overheads = found.Overheads,
            Details = found.Details,
        };
    }

    /// <summary>Adds to each test's duration its share of the time that its suites spent outside tests.</summary>
    public void ShareOverheads()
    {
        foreach (SuiteOverhead overhead in Overheads)
        {
            overhead.ShareAmong(Attempts);
        }

        Overheads.Clear();
    }

    /// <summary>A file is opened a second time, so that it can be hashed while it is parsed.</summary>
    private static string HashOf(string path)
    {
        using Stream bytes = TextFile.OpenBytes(path);
        return HashOf(bytes);
    }

    private static string HashOf(Stream bytes)
    {
        byte[] hash = SHA256.HashData(bytes);
        bytes.Position = 0;
        return Convert.ToHexStringLower(hash);
    }

    private static bool TryRead(StreamReader text, ReportBuilder found, string projectFolder)
    {
        try
        {
            return ReportFormats.TryRead(text, found, projectFolder);
        }
        catch (InputException error) when (error.InFile is not null)
        {
            throw error.InFile(found.Path);
        }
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
