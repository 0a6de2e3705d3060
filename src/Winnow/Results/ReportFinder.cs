using Microsoft.Extensions.FileSystemGlobbing;

namespace Winnow.Results;

/// <summary>How <see cref="ReportFinder"/> treats what it finds.</summary>
internal sealed record ReportSearch
{
    /// <summary>The folder to which ids that are paths are relative.</summary>
    public string ProjectFolder { get; init; } = ".";

    /// <summary>Whether to fill <see cref="Report.Details"/>.</summary>
    public bool Detailed { get; init; }

    /// <summary>Gets first refusal of each file.</summary>
    public Predicate<string> TakenByCaller { get; init; } = _ => false;

    /// <summary>Whether a folder or glob may hold no report.</summary>
    public bool MayBeEmpty { get; init; }

    /// <summary>Hears of each source that cannot be read. Without it, the first ends the search.</summary>
    public Action<string, InputException>? Refused { get; init; }
}

/// <summary>Reads the reports that a list of files, folders and globs stands for.</summary>
internal sealed class ReportFinder(ReportSearch search, Action<string> warn)
{
    /// <summary>The files of a folder that may be reports.</summary>
    private static readonly string[] FolderPatterns = ["**/*.xml", "**/*.trx", "**/*.json", "**/*.jsonl", "**/*.tap"];

    private readonly List<Report> _reports = [];

    public static List<Report> ReadAll(IEnumerable<string> arguments, Action<string> warn, ReportSearch? search = null)
    {
        var finder = new ReportFinder(search ?? new ReportSearch(), warn);
        foreach (string argument in arguments)
        {
            finder.ReadArgument(argument);
        }

        return finder._reports;
    }

    /// <summary>The files in a folder or glob, in a fixed order. Null where the argument names one file.</summary>
    private static List<string>? Expand(string argument)
    {
        if (Directory.Exists(argument))
        {
            return Match(argument, FolderPatterns);
        }

        int star = argument.IndexOf('*');
        if (star < 0 || File.Exists(argument))
        {
            return null;
        }

        int patternStart = argument.LastIndexOfAny(['/', Path.DirectorySeparatorChar], star) + 1;
        string folder = argument[..patternStart];
        string pattern = argument[patternStart..];
        return Match(folder, [pattern]);
    }

    /// <summary>The paths start with the folder as the user wrote it.</summary>
    private static List<string> Match(string folder, string[] patterns)
    {
        var matcher = new Matcher(StringComparison.OrdinalIgnoreCase);
        matcher.AddIncludePatterns(patterns);
        string root = Path.GetFullPath(folder is "" ? "." : folder);
        IEnumerable<string> files = matcher
            .GetResultsInFullPath(root)
            .Select(file => Path.Join(folder, Path.GetRelativePath(root, file)));
        return [.. files.Order(StringComparer.Ordinal)];
    }

    private void ReadArgument(string argument)
    {
        List<string>? matches = Expand(argument);
        bool foundAny = false;
        foreach (string file in matches ?? [argument])
        {
            try
            {
                foundAny |= search.TakenByCaller(file) || TryRead(file, wasNamed: matches is null);
            }
            catch (InputException error) when (search.Refused is not null)
            {
                foundAny = true;
                search.Refused(file, error);
            }
        }

        if (foundAny || search.MayBeEmpty)
        {
            return;
        }

        var nothingFound = new InputException(
            argument,
            "no test report found",
            $"check the path, and that the tests wrote {Report.Formats}"
        );
        if (search.Refused is null)
        {
            throw nothingFound;
        }

        search.Refused(argument, nothingFound);
    }

    /// <summary>A file that the user named must be a report. A folder or glob may hold other JSON and XML.</summary>
    private bool TryRead(string file, bool wasNamed)
    {
        bool isJson = Path.GetExtension(file).StartsWith(".json", StringComparison.OrdinalIgnoreCase);
        if (!wasNamed && isJson && !JsonSigns.MayBeReport(file))
        {
            WarnIfEmpty(file);
            return false;
        }

        if (Report.Read(file, warn, search.ProjectFolder, search.Detailed) is { } report)
        {
            _reports.Add(report);
            return true;
        }

        if (wasNamed)
        {
            throw new InputException(file, 1, "this is not a test report", $"give {Report.Formats}");
        }

        warn($"{file} is not a test report and was passed over");
        return false;
    }

    /// <summary>It may be a report that was never written.</summary>
    private void WarnIfEmpty(string file)
    {
        if (new FileInfo(file).Length == 0)
        {
            warn($"{file} is empty and was passed over");
        }
    }
}
