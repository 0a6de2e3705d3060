using Microsoft.Extensions.FileSystemGlobbing;

namespace Winnow.Results;

/// <summary>Reads the reports that a list of files, folders and globs stands for.</summary>
internal static class ReportFinder
{
    /// <summary>The files of a folder that may be reports.</summary>
    private static readonly string[] FolderPatterns = ["**/*.xml", "**/*.trx", "**/*.json", "**/*.jsonl"];

    /// <param name="arguments">Files, folders and globs.</param>
    /// <param name="warn">Hears of files that were passed over.</param>
    /// <param name="takenByCaller">Gets first refusal of each file.</param>
    /// <param name="mayBeEmpty">Whether a folder or glob may hold no report.</param>
    public static List<Report> ReadAll(
        IEnumerable<string> arguments,
        Action<string> warn,
        Predicate<string>? takenByCaller = null,
        bool mayBeEmpty = false
    )
    {
        var reports = new List<Report>();
        foreach (string argument in arguments)
        {
            List<string>? matches = Expand(argument);
            List<string> files = matches ?? [argument];
            List<string> left = OfferToCaller(files, takenByCaller);
            List<Report> read = matches is null ? ReadNamed(left, warn) : ReadMatched(left, warn);

            bool callerTookAny = left.Count < files.Count;
            if (read.Count == 0 && !callerTookAny && !mayBeEmpty)
            {
                throw new InputException(
                    argument,
                    "no test report found",
                    $"check the path, and that the tests wrote {Report.Formats}"
                );
            }

            reports.AddRange(read);
        }

        return reports;
    }

    /// <summary>Gives the files that the caller does not take.</summary>
    private static List<string> OfferToCaller(List<string> files, Predicate<string>? takenByCaller)
    {
        var left = new List<string>();
        foreach (string file in files)
        {
            bool taken = takenByCaller is not null && takenByCaller(file);
            if (!taken)
            {
                left.Add(file);
            }
        }

        return left;
    }

    /// <summary>A file that the user named must be a report.</summary>
    private static List<Report> ReadNamed(List<string> files, Action<string> warn)
    {
        var reports = new List<Report>();
        foreach (string file in files)
        {
            if (Report.Read(file, warn) is not { } report)
            {
                throw new InputException(file, 1, "this XML is not a test report", $"give {Report.Formats}");
            }

            reports.Add(report);
        }

        return reports;
    }

    /// <summary>A folder or glob may also hold other JSON and XML, which is passed over.</summary>
    private static List<Report> ReadMatched(List<string> files, Action<string> warn)
    {
        var reports = new List<Report>();
        foreach (string file in files)
        {
            bool isJson = Path.GetExtension(file).StartsWith(".json", StringComparison.OrdinalIgnoreCase);
            if (isJson && !Report.LooksLikeJsonReport(file))
            {
                continue;
            }

            if (Report.Read(file, warn) is { } report)
            {
                reports.Add(report);
            }
            else
            {
                warn($"{file} is not a test report and was passed over");
            }
        }

        return reports;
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
}
