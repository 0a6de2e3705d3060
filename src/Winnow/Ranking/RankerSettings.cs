using System.Globalization;
using Winnow.Ranking.Auto;
using Winnow.Text;

namespace Winnow.Ranking;

/// <summary>RETECS's three rewards.</summary>
internal enum Reward
{
    FailureCount,
    TestCaseFailure,
    TimeRanked,
}

/// <summary>Which ranker to use, and its parameters. Those of RETECS default to the paper's Table A.2.</summary>
internal sealed record RankerSettings
{
    public const string Auto = "auto";

    public static readonly string[] Rankers = [Auto, "network", "tableau", "sorting", "weighting", "random"];
    public static readonly string[] Rewards = ["failure-count", "test-case-failure", "time-ranked"];

    /// <summary>Every ranker, and each agent with every reward.</summary>
    public static readonly string[] EveryLabel =
    [
        .. Rankers.SelectMany(name =>
            new RankerSettings { Name = name }.Learns ? Rewards.Select(reward => $"{name}:{reward}") : [name]
        ),
    ];

    /// <summary>The parameters by name, as winnow.toml and the command line both spell them.</summary>
    public static readonly Parameter[] Parameters =
    [
        new("max-idle", "The most cycles that a test may go unrun; 0 for no limit", 0, 100_000, (s, v) =>
            s with
            {
                MaxIdle = (int)v,
            }
        ),
        new("history-length", "RETECS and its baselines: verdicts in a test's state", 1, 60, (s, v) =>
            s with
            {
                HistoryLength = (int)v,
            }
        ),
        new("actions", "Tableau agent: distinct priorities", 2, 1000, (s, v) => s with { Actions = (int)v }),
        new(
            "exploration",
            "RETECS: the first exploration rate",
            0,
            1,
            (s, v) => s with { Exploration = v },
            Whole: false
        ),
        new("hidden-nodes", "Network agent: size of the hidden layer", 1, 1000, (s, v) =>
            s with
            {
                HiddenNodes = (int)v,
            }
        ),
        new("replay-memory", "Network agent: experiences kept", 1, 1_000_000, (s, v) =>
            s with
            {
                ReplayMemory = (int)v,
            }
        ),
        new("replay-batch", "Network agent: experiences trained on after each cycle", 1, 1_000_000, (s, v) =>
            s with
            {
                ReplayBatch = (int)v,
            }
        ),
    ];

    public string Name { get; init; } = Auto;

    public int Seed { get; init; } = SeededRandom.DefaultSeed;

    /// <summary>Unset, the default ranker takes 30, and the paper's rankers have no limit, as published.</summary>
    public int? MaxIdle { get; init; }

    public int HistoryLength { get; init; } = 4;

    public int Actions { get; init; } = 25;

    public double? Exploration { get; init; }

    public int HiddenNodes { get; init; } = 12;

    public int ReplayMemory { get; init; } = 10_000;

    public int ReplayBatch { get; init; } = 1000;

    /// <summary>Unset, each agent gets the reward that the paper found best for it.</summary>
    public Reward? ChosenReward { get; init; }

    public Tuning Tuning { get; init; } = Tuning.Default;

    public bool Learns => Name is "network" or "tableau";

    public Reward Reward => ChosenReward ?? (Name == "tableau" ? Reward.TimeRanked : Reward.TestCaseFailure);

    public int IdleLimit => MaxIdle ?? (Name == Auto ? 30 : 0);

    /// <summary>The ranker as the user names it, such as <c>network:time-ranked</c>.</summary>
    public string Label => Learns ? $"{Name}:{Rewards[(int)Reward]}" : Name;

    /// <summary>Names what has been learned. It holds every parameter on which that depends.</summary>
    public string StateName =>
        Learns
            ? string.Create(
                CultureInfo.InvariantCulture,
                $"{Label} {Seed} {HistoryLength} {Actions} {Exploration} {HiddenNodes} {ReplayMemory} {ReplayBatch}"
            )
            : Auto;

    /// <summary>Takes a name such as <c>sorting</c> or <c>tableau:failure-count</c>.</summary>
    public RankerSettings Choose(string label, Func<string, string, InputException> error)
    {
        string[] parts = label.Split(':', 2, StringSplitOptions.TrimEntries);
        RankerSettings chosen = Rankers.Contains(parts[0])
            ? this with
            {
                Name = parts[0],
            }
            : throw error($"unknown ranker {Wording.Quote(parts[0])}", Wording.Suggest(parts[0], Rankers));
        return parts is not [_, string reward] ? chosen
            : !chosen.Learns ? throw error($"the ranker '{parts[0]}' takes no reward", "only network and tableau do")
            : Rewards.Contains(reward) ? chosen with { ChosenReward = (Reward)Array.IndexOf(Rewards, reward) }
            : throw error($"unknown reward {Wording.Quote(reward)}", Wording.Suggest(reward, Rewards));
    }

    internal sealed record Parameter(
        string Name,
        string Meaning,
        int Least,
        int Most,
        Func<RankerSettings, double, RankerSettings> Set,
        bool Whole = true
    );
}
