using Winnow.Model;

namespace Winnow.Runners.Dotnet;

/// <summary>What a test host reports of one <see cref="TestCase"/>.</summary>
/// <param name="Id">The test's id.</param>
/// <param name="DisplayName">The case's own name.</param>
/// <param name="Outcome">How it ended.</param>
/// <param name="Seconds">How long it took, if known.</param>
internal sealed record CaseResult(TestId Id, string? DisplayName, Outcome Outcome, double? Seconds)
{
    /// <summary>The error's message.</summary>
    public string? Message { get; init; }

    /// <summary>The error's stack trace, and what the case printed.</summary>
    public string?[] Details { get; init; } = [];

    public bool MessageHas(string text) => Message is not null && Message.Contains(text, StringComparison.Ordinal);
}
