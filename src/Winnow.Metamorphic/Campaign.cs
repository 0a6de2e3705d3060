namespace Winnow.Metamorphic;

/// <summary>Searches for changes of the inputs that break a relation.</summary>
/// <typeparam name="TInput">The system's input.</typeparam>
/// <typeparam name="TOutput">The system's output.</typeparam>
public sealed class Campaign<TInput, TOutput>
{
    /// <summary>
    /// The inputs to change. One is fetched each time that it is needed, so the list may load them lazily.
    /// </summary>
    public required IReadOnlyList<TInput> Sources { get; init; }

    /// <summary>
    /// The system under test. It is run once on each source that is used, and once on each follow-up.
    /// </summary>
    public required Func<TInput, TOutput> System { get; init; }

    /// <summary>The relations, each with its own name.</summary>
    public required IReadOnlyList<Relation<TInput, TOutput>> Relations { get; init; }

    /// <summary>
    /// Describes a source and its output by a fixed number of features, on any scale, from which to learn what will
    /// break it.
    /// </summary>
    public Func<TInput, TOutput, float[]> Context { get; init; } = (_, _) => [];

    /// <summary>
    /// Gives an equal input on which the system has less left to do. Where it is set, it, the relations' changes and
    /// the fetching of sources may run on other threads, several at once, while the system does.
    /// </summary>
    internal Func<TInput, TInput>? Prepare { get; init; }

    /// <summary>Whether sources may be fetched on other threads even without <see cref="Prepare"/>.</summary>
    internal bool LoadsAhead { get; init; }

    /// <summary>Runs the campaign. An exception of the system or a relation passes through.</summary>
    /// <param name="options">The strategy and limits; null for the defaults.</param>
    /// <param name="cancel">Ends it early, with what has been found.</param>
    /// <returns>The violations and their rates.</returns>
    public CampaignResult Run(CampaignOptions? options = null, CancellationToken cancel = default)
    {
        var search = new Search<TInput, TOutput>(this, options ?? new CampaignOptions(), cancel);
        search.Run();
        return search.Log.Result();
    }
}
