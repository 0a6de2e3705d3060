using System.Text.RegularExpressions;

namespace Winnow.Runners.Playwright;

/// <summary>The user's arguments for <c>playwright test</c>.</summary>
internal sealed partial class PlaywrightArguments
{
    private const string EndOfOptions = "--";

    private readonly string[][] _options;
    private readonly string[] _afterOptions;

    /// <param name="lists">Lists of arguments, each of which may have a <c>--</c> of its own.</param>
    public PlaywrightArguments(params string[][] lists)
    {
        _options = [.. lists.Select(list => list.TakeWhile(word => word != EndOfOptions).ToArray())];
        _afterOptions = [.. lists.SelectMany(list => list.SkipWhile(word => word != EndOfOptions).Skip(1))];
    }

    /// <summary>Why these arguments cannot be used, if so.</summary>
    public string? Refusal => Options.Select(RefusalOf).FirstOrDefault(reason => reason is not null);

    /// <summary>Whether they may choose some tests of a serial group.</summary>
    public bool ChoosesWithinFiles => Options.Concat(_afterOptions).Any(NarrowerThanFile().IsMatch);

    /// <summary>The value of <c>--reporter</c>.</summary>
    public string? Reporter => ValueOf("--reporter");

    private string[] Options => [.. _options.SelectMany(list => list)];

    /// <summary>The arguments of a start. winnow's options come after the user's, and so outrank them.</summary>
    public string[] With(IEnumerable<string> own)
    {
        // --project takes all the words that follow it, so an option ends each list. With this one, it is
        // winnow that refuses an empty suite.
        IEnumerable<string> options = _options.SelectMany(list => list.Append("--pass-with-no-tests"));
        string[] paths = _afterOptions.Length > 0 ? [EndOfOptions, .. _afterOptions] : [];
        return ["test", .. options, .. own, .. paths];
    }

    /// <summary>--grep and its kin, or a line after a file's name.</summary>
    [GeneratedRegex(@"^(-[gG]|--grep|--test-list)|:\d+$")]
    private static partial Regex NarrowerThanFile();

    private string? RefusalOf(string word) =>
        word.Split('=')[0] switch
        {
            "--list" or "-h" or "--help" => $"playwright test runs no test with {word}",
            "--ui" or "--ui-host" or "--ui-port" or "--debug" => $"{word} waits for a person",
            "--shard" => "Playwright's --shard would divide each batch again; winnow has its own",
            "--last-failed" or "--last-failed-file" => $"winnow selects tests with {word}, and runs failed ones first",
            "-u" or "--update-snapshots" when ValueOf(word.Split('=')[0]) is not ("none" or "missing") =>
                $"{word} lets tests pass whose snapshots differ",
            _ => null,
        };

    private string? ValueOf(string option)
    {
        string[] words = Options;
        int place = Array.FindLastIndex(words, word => word.Split('=')[0] == option);
        if (place < 0)
        {
            return null;
        }

        return words[place] == option ? words.ElementAtOrDefault(place + 1) : words[place][(option.Length + 1)..];
    }
}
