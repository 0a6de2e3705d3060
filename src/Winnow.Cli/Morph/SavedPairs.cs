using System.Text.RegularExpressions;
using Winnow.Metamorphic;

namespace Winnow.Cli.Morph;

/// <summary>A saved violation.</summary>
/// <param name="Folder">Where it is.</param>
/// <param name="Command">Reproduces it.</param>
/// <param name="Files">The source and the follow-up.</param>
/// <param name="Change">How the answer changed.</param>
internal sealed record SavedPair(string Folder, string[] Command, string[] Files, string Change);

/// <summary>Saves the first violations of each relation as they are found, each in a folder with the command that reproduces it.</summary>
internal sealed partial class SavedPairs(string folder, int keep, string[] system)
{
    private readonly Dictionary<string, Dictionary<int, SavedPair>> _saved = [];

    public string Folder => folder;

    public int Count => _saved.Values.Sum(own => own.Count);

    /// <summary>A command as a POSIX shell needs it.</summary>
    public static string Quote(string[] command) =>
        string.Join(
            ' ',
            command.Select(word =>
                word != "" && !Special().IsMatch(word)
                    ? word
                    : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'"
            )
        );

    public SavedPair? Of(Finding finding) =>
        _saved.GetValueOrDefault(finding.Relation)?.GetValueOrDefault(finding.Source);

    /// <summary>A smaller change of the same source replaces the earlier one.</summary>
    public void Add(
        Finding finding,
        string source,
        string change,
        Func<string, (string Option, string Source, string FollowUp)> save
    )
    {
        Dictionary<int, SavedPair> own = _saved[finding.Relation] = _saved.GetValueOrDefault(finding.Relation) ?? [];
        if (own.Count >= keep && !own.ContainsKey(finding.Source))
        {
            return;
        }

        string place = Path.Join(
            folder,
            $"{Special().Replace(finding.Relation, "_").Replace('/', '_')}-{SeededRandom.Hash($"{source}\n{finding.Relation}") >> 24:x10}"
        );
        Directory.CreateDirectory(place);
        string setting = finding.Parameter is null ? finding.Relation : $"{finding.Relation}={finding.Parameter}";
        (string option, string first, string second) = save(place);
        string[] command =
        [
            "winnow",
            "morph",
            option,
            first,
            "--relations",
            setting,
            "--strategy",
            "exhaustive",
            "--keep",
            "0",
            "--max-violation-rate",
            "0",
            .. system,
        ];
        File.WriteAllLines(
            Path.Join(place, "reproduce.sh"),
            [$"# {Output.Terminal.Safe($"{source}, {setting}: {change}")}", Quote(command)]
        );
        own[finding.Source] = new SavedPair(place, command, [first, second], change);
    }

    [GeneratedRegex("[^A-Za-z0-9_./=-]")]
    private static partial Regex Special();
}
