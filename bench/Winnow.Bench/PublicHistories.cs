using Winnow.History;
using Winnow.Planning;
using Winnow.Ranking;
using Winnow.Replaying;

namespace Winnow.Bench;

/// <summary>The six public histories, from the folder <c>histories</c> of a data folder.</summary>
internal static class PublicHistories
{
    public static readonly string[] Names = ["paintcontrol", "iofrol", "druid", "retrofit", "dune", "jedis"];

    public static List<ReplayCycle>[] Load(string data) =>
        [.. Names.AsParallel().AsOrdered().Select(name => Load(data, name, null))];

    public static List<ReplayCycle> Load(string data, string name, string? changes) =>
        ReplayCycle.Gather(
            HistoryCsv.Read(Path.Join(data, "histories", $"{name}.csv"), Console.Error.WriteLine),
            changes is null ? null : ChangesCsv.Read(Path.Join(data, "histories", changes), Console.Error.WriteLine),
            Console.Error.WriteLine
        );

    /// <summary>The mean over seeds from 1.</summary>
    public static ReplayScore Score(
        List<ReplayCycle> history,
        RankerSettings ranker,
        double share = 0.5,
        int seeds = 1,
        bool fullFeedback = false
    ) =>
        ReplayScore.Of(
            Enumerable
                .Range(ranker.Seed, seeds)
                .SelectMany(seed =>
                    Replay.Steps(history, ranker with { Seed = seed }, Budget.OfShare(share), fullFeedback)
                )
        );

    public static RankerSettings Ranker(string label) =>
        new RankerSettings().Choose(label, (cause, remedy) => new InputException(cause, remedy));
}
