namespace Winnow.Impact.Reaching;

/// <summary>Why a part may behave differently.</summary>
/// <param name="Text">Words that follow the part's name, such as "which changed".</param>
/// <param name="Weight">How much that says about a test that uses it, against 1 for a part that the diff edits.</param>
internal sealed record Cause(string Text, double Weight)
{
    // The shares of a weight that are passed on: to what is made of the part, to all its users together, and to
    // what merely stands near it.
    public const double Derived = 0.7;
    public const double Used = 0.3;
    public const double Near = 0.1;

    /// <summary>However long a chain is, its end must not count for nothing.</summary>
    private const double LeastWeight = 1e-9;

    /// <summary>The change itself has edited the part.</summary>
    public static Cause Edited { get; } = new("which changed", 1);

    /// <summary>Some other commit has, since the tests were mapped.</summary>
    public static Cause Stale { get; } = new("which has changed since it was mapped", 0.02);

    /// <summary>The first part in the chain that has led here, with its own cause. Null for that part itself.</summary>
    private string? Origin { get; init; }

    public Cause Scaled(double share) => this with { Weight = Math.Max(LeastWeight, Weight * share) };

    /// <summary>The cause for a part that depends on the one that has this cause.</summary>
    /// <param name="part">The name of the part that has this cause.</param>
    /// <param name="share">How much of the weight is passed on.</param>
    public Cause Through(string part, double share)
    {
        string origin = Origin ?? $"{part}, {Text}";
        return new Cause($"which depends on {origin}", Math.Max(LeastWeight, Weight * share)) { Origin = origin };
    }
}
