namespace Winnow.Bench.Impact.Scoring;

/// <summary>What a way of choosing tests knows.</summary>
internal enum Evidence
{
    History,
    Diff,
    Map,
    Testmon,

    /// <summary>Which tests fail, so that it shows the most that a budget can catch.</summary>
    Truth,
}

/// <summary>A way of choosing the tests for a change.</summary>
/// <param name="Name">Its name on the command line and in the table.</param>
/// <param name="Evidence">What it knows.</param>
/// <param name="Percent">Its budget. With none, it promises every test that fails.</param>
internal sealed record Way(string Name, Evidence Evidence, int? Percent = null)
{
    public static Way[] All { get; } =
    [
        new("baseline-1", Evidence.History, 1),
        new("baseline-5", Evidence.History, 5),
        new("since-1", Evidence.Diff, 1),
        new("since-5", Evidence.Diff, 5),
        new("map-1", Evidence.Map, 1),
        new("map-5", Evidence.Map, 5),
        new("ideal-1", Evidence.Truth, 1),
        new("ideal-5", Evidence.Truth, 5),
        new("affected", Evidence.Map),
        new("testmon", Evidence.Testmon),
    ];

    /// <summary>Whether a word picks it: its name, or that less the budget.</summary>
    public bool IsCalled(string word) => Name == word || Name == $"{word}-{Percent}";

    public bool Catches(string[] failing, HashSet<string> chosen) =>
        Percent is null ? failing.All(chosen.Contains) : failing.Any(chosen.Contains);
}
