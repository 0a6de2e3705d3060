using System.Globalization;
using Winnow.Ranking.Auto;
using Winnow.Text;

namespace Winnow.Ranking;

/// <summary>Which ranker to use, and its parameters. Those of RETECS default to the paper's Table A.2.</summary>
internal sealed record RankerSettings
{
    public const string Auto = "auto";
    public const string Network = "network";
    public const string Tableau = "tableau";
    public const string Sorting = "sorting";
    public const string Weighting = "weighting";
    public const string Random = "random";

    /// <summary>The <see cref="IdleLimit"/> under which a test may be passed over for ever.</summary>
    public const int NoIdleLimit = 0;

    /// <summary>The default ranker's <see cref="IdleLimit"/>, in cycles.</summary>
    private const int DefaultIdleLimit = 30;

    public static readonly string[] Rankers = [Auto, Network, Tableau, Sorting, Weighting, Random];
    public static readonly string[] Rewards = ["failure-count", "test-case-failure", "time-ranked"];

    /// <summary>Every ranker, and each agent with every reward.</summary>
    public static readonly string[] EveryLabel = [.. Rankers.SelectMany(LabelsOf)];

    /// <summary>The parameters by name, as winnow.toml and the command line both spell them.</summary>
    public static readonly Parameter[] Parameters =
    [
        new(
            Name: "max-idle",
            Meaning: "The most cycles that a test may go unrun; 0 for no limit",
            Least: 0,
            Most: 100_000,
            Set: (settings, value) => settings with { MaxIdle = (int)value }
        ),
        new(
            Name: "history-length",
            Meaning: "RETECS and its baselines: verdicts in a test's state",
            Least: 1,
            Most: 60,
            Set: (settings, value) => settings with { HistoryLength = (int)value }
        ),
        new(
            Name: "actions",
            Meaning: "Tableau agent: distinct priorities",
            Least: 2,
            Most: 1000,
            Set: (settings, value) => settings with { Actions = (int)value }
        ),
        new(
            Name: "exploration",
            Meaning: "RETECS: the first exploration rate",
            Least: 0,
            Most: 1,
            Set: (settings, value) => settings with { Exploration = value },
            Whole: false
        ),
        new(
            Name: "hidden-nodes",
            Meaning: "Network agent: size of the hidden layer",
            Least: 1,
            Most: 1000,
            Set: (settings, value) => settings with { HiddenNodes = (int)value }
        ),
        new(
            Name: "replay-memory",
            Meaning: "Network agent: experiences kept",
            Least: 1,
            Most: 1_000_000,
            Set: (settings, value) => settings with { ReplayMemory = (int)value }
        ),
        new(
            Name: "replay-batch",
            Meaning: "Network agent: experiences trained on after each cycle",
            Least: 1,
            Most: 1_000_000,
            Set: (settings, value) => settings with { ReplayBatch = (int)value }
        ),
    ];

    public string Name { get; init; } = Auto;

    public int Seed { get; init; } = SeededRandom.DefaultSeed;

    /// <summary>What the user chose for <see cref="IdleLimit"/>, if anything.</summary>
    public int? MaxIdle { get; init; }

    public int HistoryLength { get; init; } = 4;

    public int Actions { get; init; } = 25;

    /// <summary>Unset, each agent takes a rate of its own.</summary>
    public double? Exploration { get; init; }

    public int HiddenNodes { get; init; } = 12;

    public int ReplayMemory { get; init; } = 10_000;

    public int ReplayBatch { get; init; } = 1000;

    /// <summary>Unset, each agent gets the reward that the paper found best for it.</summary>
    public Reward? ChosenReward { get; init; }

    public Tuning Tuning { get; init; } = Tuning.Default;

    /// <summary>Whether the ranker is a reinforcement-learning agent, which takes a reward.</summary>
    public bool IsAgent => NamesAgent(Name);

    public Reward Reward => ChosenReward ?? (Name == Tableau ? Reward.TimeRanked : Reward.TestCaseFailure);

    /// <summary>
    /// The most cycles for which a test may be passed over. Unless one is chosen, the paper's rankers have no limit, as
    /// published.
    /// </summary>
    public int IdleLimit => MaxIdle ?? (Name == Auto ? DefaultIdleLimit : NoIdleLimit);

    /// <summary>The ranker as the user names it, such as <c>network:time-ranked</c>.</summary>
    public string Label => IsAgent ? $"{Name}:{Rewards[(int)Reward]}" : Name;

    /// <summary>Names what has been learned. It holds every parameter on which that depends.</summary>
    public string StateName
    {
        get
        {
            if (!IsAgent)
            {
                return Auto;
            }

            return string.Create(
                CultureInfo.InvariantCulture,
                $"{Label} {Seed} {HistoryLength} {Actions} {Exploration} {HiddenNodes} {ReplayMemory} {ReplayBatch}"
            );
        }
    }

    /// <summary>Takes a name such as <c>sorting</c> or <c>tableau:failure-count</c>.</summary>
    public RankerSettings Choose(string label, Func<string, string, InputException> error)
    {
        string[] parts = label.Split(':', 2, StringSplitOptions.TrimEntries);
        string name = parts[0];
        if (!Rankers.Contains(name))
        {
            throw error($"unknown ranker {Wording.Quote(name)}", Wording.Suggest(name, Rankers));
        }

        if (parts is not [_, string reward])
        {
            return this with { Name = name };
        }

        if (!NamesAgent(name))
        {
            throw error($"the ranker '{name}' takes no reward", "only network and tableau do");
        }

        if (!Rewards.Contains(reward))
        {
            throw error($"unknown reward {Wording.Quote(reward)}", Wording.Suggest(reward, Rewards));
        }

        var chosenReward = (Reward)Array.IndexOf(Rewards, reward);
        return this with { Name = name, ChosenReward = chosenReward };
    }

    private static bool NamesAgent(string name) => name is Network or Tableau;

    private static IEnumerable<string> LabelsOf(string name) =>
        NamesAgent(name) ? Rewards.Select(reward => $"{name}:{reward}") : [name];

    /// <summary>A number that the user can set.</summary>
    /// <param name="Name">Its key in winnow.toml, and its option without the dashes.</param>
    /// <param name="Meaning">What the help says of it.</param>
    /// <param name="Least">Its lowest value.</param>
    /// <param name="Most">Its highest value.</param>
    /// <param name="Set">Gives the settings with this value.</param>
    /// <param name="Whole">Whether it must be a whole number.</param>
    internal sealed record Parameter(
        string Name,
        string Meaning,
        int Least,
        int Most,
        Func<RankerSettings, double, RankerSettings> Set,
        bool Whole = true
    );
}
