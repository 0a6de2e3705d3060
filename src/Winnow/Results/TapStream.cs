using Winnow.Model;
using Winnow.Text;

namespace Winnow.Results;

/// <summary>An <c>ok</c> or <c>not ok</c> line.</summary>
internal sealed record TapPoint(string Name, Outcome Outcome)
{
    public long? Number { get; init; }

    public int Line { get; init; }

    /// <summary>Whether a dash comes before its name.</summary>
    public bool HasDash { get; init; }

    public bool IsTodo { get; init; }

    /// <summary>Whether its subtests follow it, in braces.</summary>
    public bool OpensBrace { get; set; }

    /// <summary>Its duration as written: milliseconds, or a number and a unit.</summary>
    public string? Time { get; set; }

    /// <summary>The lines of its YAML block, where details are wanted.</summary>
    public List<string>? Diagnostics { get; set; }

    public TapStream? Subtests { get; set; }
}

/// <summary>The TAP of one program or one subtest.</summary>
internal sealed class TapStream
{
    /// <summary>Its file or subtest, where a line before it says so.</summary>
    public string? Name { get; init; }

    public List<TapPoint> Points { get; } = [];

    public long? Planned { get; set; }

    /// <summary>Why it stopped early, if it says so.</summary>
    public string? BailOut { get; set; }

    /// <summary>Whether <c>prove</c> says that it failed, as when its program exited with an error.</summary>
    public bool FailedByProve { get; set; }

    public bool HasVersion { get; set; }

    /// <summary>Whether nothing shows that it has begun.</summary>
    public bool IsEmpty => Points.Count == 0 && Planned is null && BailOut is null && Name is null && !HasVersion;

    /// <summary>Why it is not whole; null if it is.</summary>
    public string? Fault()
    {
        if (BailOut is not null)
        {
            return $"bailed out: {Wording.Quote(BailOut)}";
        }

        if (Planned is not { } planned)
        {
            return "has no plan, so it may be cut short";
        }

        if (planned != Points.Count)
        {
            return $"planned {Wording.Count(planned, "test")} and reported {Points.Count:N0}";
        }

        IEnumerable<long> numbers = Points.Select((point, index) => point.Number ?? index + 1);
        int inPlan = numbers.Where(number => number >= 1 && number <= planned).Distinct().Count();
        return inPlan < planned ? "numbers its tests otherwise than it planned" : null;
    }
}
