namespace Winnow.Analog.Tones;

/// <param name="Tones">The tones, ascending.</param>
/// <param name="LowerBound">A number of tones that no answer of this kind can beat.</param>
/// <param name="Optimal">Whether the answer is proven the best of its kind.</param>
internal sealed record TonePlan(List<Tone> Tones, int LowerBound, bool Optimal)
{
    /// <summary>Groups of faults that no tone tells apart; null unless that was asked for.</summary>
    public List<int[]>? AmbiguityGroups { get; init; }
}
