using Winnow.History;
using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Replaying;

namespace Winnow.Bench;

/// <summary>The six public histories, from the folder <c>histories</c> of a data folder.</summary>
internal static class PublicHistories
{
    /// <summary>The RETECS paper's budget, as a share of each cycle's time.</summary>
    public const double PaperShare = 0.5;

    /// <summary>How many seeds a published score is the mean of.</summary>
    public const int Seeds = 3;

    public static readonly string[] Names = ["paintcontrol", "iofrol", "druid", "retrofit", "dune", "jedis"];

    /// <summary>All of them, in the order of <see cref="Names"/>.</summary>
    public static List<ReplayCycle>[] Load(string data) => InParallel(Names, name => Load(data, name, null));

    /// <summary>One of them, with the changed files of this CSV if it is named.</summary>
    public static List<ReplayCycle> Load(string data, string name, string? changesFile)
    {
        string folder = Path.Join(data, "histories");
        Action<string> warn = Console.Error.WriteLine;
        IEnumerable<CycleResults> results = HistoryCsv.Read(Path.Join(folder, $"{name}.csv"), warn);
        ILookup<string, string>? changes = changesFile is null
            ? null
            : ChangesCsv.Read(Path.Join(folder, changesFile), warn);
        return ReplayCycle.Gather(results, changes, warn);
    }

    /// <summary>The mean over so many seeds, from the ranker's own on.</summary>
    public static ReplayScore Score(
        List<ReplayCycle> history,
        RankerSettings ranker,
        double share = PaperShare,
        int seeds = 1,
        bool fullFeedback = false
    )
    {
        IEnumerable<ReplayStep> StepsWith(int seed) =>
            Replay.Steps(history, ranker with { Seed = seed }, Budget.OfShare(share), fullFeedback);

        return ReplayScore.Of(Enumerable.Range(ranker.Seed, seeds).SelectMany(StepsWith));
    }

    public static RankerSettings Ranker(string label) =>
        new RankerSettings().Choose(label, (cause, remedy) => new InputException(cause, remedy));

    /// <summary>A score as the tables print it.</summary>
    public static string Figure(double? value) => $"{value:.000}";

    /// <summary>The result for each item, in the items' order.</summary>
    public static TResult[] InParallel<T, TResult>(T[] items, Func<T, TResult> compute) =>
        [.. items.AsParallel().AsOrdered().Select(compute)];
}
