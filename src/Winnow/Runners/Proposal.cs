using Winnow.Model;

namespace Winnow.Runners;

/// <summary>What <c>init</c> is to write and say for a project.</summary>
/// <param name="Table">The commented body of the runner's table.</param>
internal sealed record Proposal(string Table)
{
    /// <summary>More than one only where the project's own command runs that many processes side by side.</summary>
    public int Agents { get; init; } = 1;

    /// <summary>Free only where the project's own command already deals single tests out to its processes.</summary>
    public TestOrder Order { get; init; }

    /// <summary>Names the tests and the options of the project's own command that the table leaves out.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];
}
