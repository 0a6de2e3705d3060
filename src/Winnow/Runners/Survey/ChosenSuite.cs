namespace Winnow.Runners.Survey;

/// <summary>A suite for <c>init</c> to write.</summary>
/// <param name="Runner">Its runner.</param>
/// <param name="Folder">Where that is to start, from the root.</param>
internal sealed record ChosenSuite(RunnerKind Runner, string Folder)
{
    /// <summary>Why it may not be part of the project's usual tests, so that it is written as a comment.</summary>
    public string? Doubt { get; init; }

    public Proposal Propose(string root) => Runner.Propose(Path.GetFullPath(Folder, root));
}
