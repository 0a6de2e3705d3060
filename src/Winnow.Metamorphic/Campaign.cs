namespace Winnow.Metamorphic;

/// <summary>Searches for changes of the inputs that break a relation.</summary>
/// <typeparam name="TInput">The system's input.</typeparam>
/// <typeparam name="TOutput">The system's output.</typeparam>
public sealed class Campaign<TInput, TOutput>
{
    /// <summary>The inputs to change. One is fetched each time that it is needed, so the list may load them lazily.</summary>
    public required IReadOnlyList<TInput> Sources { get; init; }

    /// <summary>The system under test. It is run once on each source that is used, and once on each follow-up.</summary>
    public required Func<TInput, TOutput> System { get; init; }

    /// <summary>The relations, each with its own name.</summary>
    public required IReadOnlyList<Relation<TInput, TOutput>> Relations { get; init; }

    /// <summary>Describes a source and its output by a fixed number of features, on any scale, from which to learn what will break it.</summary>
    public Func<TInput, TOutput, float[]> Context { get; init; } = (_, _) => [];

    /// <summary>Runs the campaign. An exception of the system or a relation passes through.</summary>
    /// <param name="options">The strategy and limits; null for the defaults.</param>
    /// <param name="cancel">Ends it early, with what has been found.</param>
    /// <returns>The violations and their rates.</returns>
    public CampaignResult Run(CampaignOptions? options = null, CancellationToken cancel = default)
    {
        var search = new Search<TInput, TOutput>(this, options ?? new CampaignOptions());
        search.Run(cancel);
        return search.Ledger.Result();
    }
}

/// <summary>How a relation and its parameter are chosen for each source.</summary>
public enum Strategy
{
    /// <summary>The likeliest to be violated, by a Bayesian model, and never the same twice for one source.</summary>
    Adaptive,

    /// <summary>The contextual bandits of Spieker and Gotlieb.</summary>
    Tetraband,

    /// <summary>A relation at random, then one of its parameters.</summary>
    Random,

    /// <summary>Every one.</summary>
    Exhaustive,
}

/// <summary>A campaign's strategy and limits.</summary>
public sealed class CampaignOptions
{
    /// <summary>How trials are chosen.</summary>
    public Strategy Strategy { get; init; }

    /// <summary>The most trials. By default 1,000, or no limit if there is a budget or the strategy is exhaustive.</summary>
    public int? Iterations { get; init; }

    /// <summary>No trial starts after this much time.</summary>
    public TimeSpan? Budget { get; init; }

    /// <summary>Seeds every random choice.</summary>
    public int Seed { get; init; } = SeededRandom.DefaultSeed;

    /// <summary>A file in which what is learned is kept from run to run.</summary>
    public string? StateFile { get; init; }

    /// <summary>Whether to follow each violation by trying the smaller parameters, until the smallest that breaks the source is known.</summary>
    public bool Shrink { get; init; }
}
