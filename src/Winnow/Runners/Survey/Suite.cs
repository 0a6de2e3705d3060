namespace Winnow.Runners.Survey;

/// <summary>Tests that a project seems to have.</summary>
/// <param name="Tool">What runs them, in lower case. Where winnow has a runner, its name.</param>
/// <param name="Folder">Where they are, from the root.</param>
internal sealed record Suite(string Tool, string Folder)
{
    public const string Root = ".";

    /// <summary>Null where winnow has none.</summary>
    public RunnerKind? Runner => RunnerKind.All.FirstOrDefault(kind => kind.Name == Tool);

    public bool IsBelow(string folder) =>
        Folder != folder && (folder == Root || Folder.StartsWith($"{folder}/", StringComparison.Ordinal));
}
