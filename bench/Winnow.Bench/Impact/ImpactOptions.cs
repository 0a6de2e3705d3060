using System.Globalization;
using Winnow.Bench.Checkouts;
using Winnow.Bench.Impact.Faults;
using Winnow.Bench.Impact.Scoring;

namespace Winnow.Bench.Impact;

/// <summary>A checkout, with the options that follow it.</summary>
internal sealed record Subject(Checkout Checkout)
{
    /// <summary>The full path of the file for its faults.</summary>
    public string? FaultsPath { get; init; }

    public string[] SourceFolders { get; init; } = [];
}

/// <summary>The command line of <c>bench/run impact</c>.</summary>
internal sealed class ImpactOptions
{
    private const string Cost = "cost";
    private const string Nothing = "none";

    private const string Usage = """
        usage: bench/run impact [OPTION...] CHECKOUT [--faults FILE] [--source FOLDER]... [--runner NAME]...
          --faults   keeps the faults of the checkout before it; if the file exists, they are not looked for again
          --source   a folder of the checkout before it, to which faults are confined
          --runner   what 'winnow init' is to use for the checkout before it
          --undone   how many undone commits to use [15]; given, it also extends a file that has fewer
          --seeded   the same for seeded faults [25]
          --score    none, or some of baseline,since,map,ideal,affected,testmon,cost [all], or one such as map-5
          --testmon  a checkout of pytest-testmon, to compare with on pytest projects
          --logs     keeps the histories, and the last output of each kind of run
        WINNOW names the tool to use.
        """;

    private string[]? _scored;

    public List<Subject> Subjects { get; } = [];

    /// <summary>How many faults are asked for, of the kinds for which that was said.</summary>
    public Dictionary<FaultKind, int> Counts { get; } = [];

    public string? Testmon { get; private set; }

    public string? Logs { get; private set; }

    public Way[] Ways => Array.FindAll(Way.All, way => _scored?.Any(way.IsCalled) ?? true);

    public bool MeasuresCost => _scored?.Contains(Cost) ?? true;

    public static ImpactOptions Parse(string[] arguments)
    {
        var options = new ImpactOptions();
        var rest = new Queue<string>(arguments);
        while (rest.TryDequeue(out string? argument))
        {
            if (argument.StartsWith("--", StringComparison.Ordinal) && rest.TryDequeue(out string? value))
            {
                options.Set(argument, value);
                continue;
            }

            options.Subjects.Add(new Subject(Checkout.At(argument, Usage)));
        }

        if (options.Subjects.Count == 0)
        {
            throw Misuse("name a checkout");
        }

        if (options.Subjects.DistinctBy(subject => subject.Checkout.Name).Count() < options.Subjects.Count)
        {
            throw Misuse("two checkouts have the same name");
        }

        if (options.Testmon is null && options._scored?.Contains("testmon") == true)
        {
            throw Misuse("scoring testmon needs --testmon");
        }

        return options;
    }

    private static ArgumentException Misuse(string problem) => new($"{problem}\n{Usage}");

    private static int Count(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int count)
            ? count
            : throw Misuse($"'{text}' is not a count");

    private static string Scorable(string word) =>
        word is Cost or Nothing || Way.All.Any(way => way.IsCalled(word))
            ? word
            : throw Misuse($"'{word}' cannot be scored");

    private void Set(string option, string value)
    {
        switch (option)
        {
            case "--faults" when Subjects is [.., Subject last]:
                Subjects[^1] = last with { FaultsPath = Path.GetFullPath(value) };
                break;
            case "--source" when Subjects is [.., Subject last]:
                Subjects[^1] = last with { SourceFolders = [.. last.SourceFolders, value] };
                break;
            case "--runner" when Subjects is [.., Subject last]:
                Subjects[^1] = last with { Checkout = last.Checkout with { Runner = value } };
                break;
            case "--undone":
                Counts[FaultKind.Undone] = Count(value);
                break;
            case "--seeded":
                Counts[FaultKind.Seeded] = Count(value);
                break;
            case "--score":
                _scored = Array.ConvertAll(value.Split(','), Scorable);
                break;
            case "--testmon":
                Testmon = Checkout.At(value, Usage).Folder;
                break;
            case "--logs":
                Logs = value;
                break;
            default:
                throw Misuse($"'{option}' is not an option, or belongs after a checkout");
        }
    }
}
