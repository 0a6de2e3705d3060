namespace Winnow.Metamorphic.Strategies;

/// <summary>A setting to try, and what to do with whether it was violated.</summary>
internal sealed record Pick(Setting Setting, Action<bool> Learn);

/// <summary>Chooses the trials of a campaign.</summary>
internal interface IStrategy
{
    /// <summary>Whether the system may be run again on a follow-up whose outcome is known.</summary>
    bool Repeats { get; }

    /// <summary>What to try on one visit to a source.</summary>
    IEnumerable<Pick> Choose(int source, float[] context);

    /// <summary>
    /// For a strategy that does not repeat, takes the place of <see cref="Choose"/> on a visit to a source on which
    /// every setting has been tried.
    /// </summary>
    void PassOver(int source, float[] context) { }
}
