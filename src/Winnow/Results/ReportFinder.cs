using Microsoft.Extensions.FileSystemGlobbing;

namespace Winnow.Results;

/// <summary>Reads the reports that a list of files, folders and globs stands for.</summary>
internal static class ReportFinder
{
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
            int before = reports.Count;
            List<string>? found = Expand(argument);
            ILookup<bool, string> taken = (found ?? [argument]).ToLookup(file => takenByCaller?.Invoke(file) == true);
            foreach (
                string file in taken[false]
                    .Where(file =>
                        found is null
                        || !Path.GetExtension(file).StartsWith(".json", StringComparison.OrdinalIgnoreCase)
                        || Report.LooksLikeJsonReport(file)
                    )
            )
            {
                if (Report.Read(file, warn) is { } report)
                {
                    reports.Add(report);
                }
                else if (found is null)
                {
                    throw new InputException(file, 1, "this XML is not a test report", $"give {Report.Formats}");
                }
                else
                {
                    warn($"{file} is not a test report and was passed over");
                }
            }

            if (reports.Count == before && !taken[true].Any() && !mayBeEmpty)
            {
                throw new InputException(
                    argument,
                    "no test report found",
                    $"check the path, and that the tests wrote {Report.Formats}"
                );
            }
        }

        return reports;
    }

    /// <summary>The files in a folder or glob, in a fixed order. Null where the argument names one file.</summary>
    private static List<string>? Expand(string argument)
    {
        var matcher = new Matcher(StringComparison.OrdinalIgnoreCase);
        string folder = argument;
        if (Directory.Exists(argument))
        {
            matcher.AddIncludePatterns(["**/*.xml", "**/*.trx", "**/*.json", "**/*.jsonl"]);
        }
        else if (!File.Exists(argument) && argument.IndexOf('*') is >= 0 and int star)
        {
            folder = argument[..(argument.LastIndexOfAny(['/', Path.DirectorySeparatorChar], star) + 1)];
            matcher.AddInclude(argument[folder.Length..]);
        }
        else
        {
            return null;
        }

        string root = Path.GetFullPath(folder is "" ? "." : folder);
        return
        [
            .. matcher
                .GetResultsInFullPath(root)
                .Select(file => Path.Join(folder, Path.GetRelativePath(root, file)))
                .Order(StringComparer.Ordinal),
        ];
    }
}
