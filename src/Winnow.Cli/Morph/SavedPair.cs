namespace Winnow.Cli.Morph;

/// <summary>A saved violation.</summary>
/// <param name="Folder">Where it is.</param>
/// <param name="Command">Reproduces it.</param>
/// <param name="Files">The source and the follow-up.</param>
/// <param name="Change">How the answer changed.</param>
internal sealed record SavedPair(string Folder, string[] Command, PairFiles Files, string Change);

/// <summary>The two inputs of a saved violation.</summary>
/// <param name="SourceOption">The option that takes a file such as the source.</param>
/// <param name="Source">The source's path.</param>
/// <param name="FollowUp">The follow-up's path.</param>
internal sealed record PairFiles(string SourceOption, string Source, string FollowUp);
