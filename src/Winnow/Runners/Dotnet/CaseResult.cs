using Winnow.Model;

namespace Winnow.Runners.Dotnet;

/// <summary>What a test host reports of one <see cref="TestCase"/>.</summary>
/// <param name="Case">The case as the host describes it now, under the name of this result.</param>
/// <param name="Outcome">How it ended.</param>
/// <param name="Seconds">How long it took, if known.</param>
internal sealed record CaseResult(TestCase Case, Outcome Outcome, double? Seconds)
{
    /// <summary>When it ended, by the host's word or else by the arrival of the result.</summary>
    public DateTimeOffset End { get; init; } = DateTimeOffset.UtcNow;

    /// <summary>The error's message, or the reason for a skip.</summary>
    public string? Message { get; init; }

    public string? StackTrace { get; init; }

    /// <summary>What the case printed, on each stream.</summary>
    public string?[] Printed { get; init; } = [];

    /// <summary>Whether the total of <c>dotnet test</c> includes it.</summary>
    public bool IsCounted { get; init; } = true;

    public bool MessageHas(string text) => Message is not null && Message.Contains(text, StringComparison.Ordinal);
}
