using System.Text.RegularExpressions;
using Winnow.Cli.Output;
using Winnow.Metamorphic;

namespace Winnow.Cli.Morph;

/// <summary>
/// Saves the first violations of each relation as they are found, each in a folder with the command that reproduces it.
/// </summary>
/// <param name="folder">Holds those folders.</param>
/// <param name="keep">How many are saved of each relation.</param>
/// <param name="system">The arguments that name the system under test.</param>
internal sealed partial class SavedPairs(string folder, int keep, string[] system)
{
    /// <summary>How much of a hash goes into a folder's name: ten hexadecimal digits.</summary>
    private const int HashBits = 40;

    /// <summary>By the relation's name, then by source.</summary>
    private readonly Dictionary<string, Dictionary<int, SavedPair>> _saved = [];

    public string Folder => folder;

    public int Count => _saved.Values.Sum(ofRelation => ofRelation.Count);

    /// <summary>A command as a POSIX shell needs it.</summary>
    public static string Quote(string[] command) => string.Join(' ', command.Select(QuoteWord));

    /// <summary>Null if it was not saved.</summary>
    public SavedPair? Of(Finding finding) =>
        _saved.GetValueOrDefault(finding.Relation)?.GetValueOrDefault(finding.Source);

    /// <summary>Saves a violation if there is room. A smaller change of the same source replaces the earlier.</summary>
    /// <param name="finding">The violation.</param>
    /// <param name="sourceName">The name of its source.</param>
    /// <param name="change">How the answer changed.</param>
    /// <param name="saveInputs">Writes the source and the follow-up into a folder.</param>
    public void Add(Finding finding, string sourceName, string change, Func<string, PairFiles> saveInputs)
    {
        _saved.TryAdd(finding.Relation, []);
        Dictionary<int, SavedPair> ofRelation = _saved[finding.Relation];
        if (ofRelation.Count >= keep && !ofRelation.ContainsKey(finding.Source))
        {
            return;
        }

        string pairFolder = Path.Join(folder, FolderName(sourceName, finding.Relation));
        Directory.CreateDirectory(pairFolder);
        PairFiles files = saveInputs(pairFolder);

        string setting = finding.Parameter is null ? finding.Relation : $"{finding.Relation}={finding.Parameter}";
        string[] command = ReproducingCommand(files, setting);
        string comment = Terminal.Safe($"{sourceName}, {setting}: {change}");
        File.WriteAllLines(Path.Join(pairFolder, "reproduce.sh"), [$"# {comment}", Quote(command)]);
        ofRelation[finding.Source] = new SavedPair(pairFolder, command, files, change);
    }

    private static string QuoteWord(string word)
    {
        if (word.Length > 0 && !SpecialCharacter().IsMatch(word))
        {
            return word;
        }

        string escaped = word.Replace("'", @"'\''", StringComparison.Ordinal);
        return $"'{escaped}'";
    }

    private static string FolderName(string sourceName, string relation)
    {
        string safeName = SpecialCharacter().Replace(relation, "_").Replace('/', '_');
        ulong hash = SeededRandom.Hash($"{sourceName}\n{relation}") >> (64 - HashBits);
        return $"{safeName}-{hash:x10}";
    }

    [GeneratedRegex("[^A-Za-z0-9_./=-]")]
    private static partial Regex SpecialCharacter();

    /// <summary>Makes the one trial again, saves nothing, and exits 1 if it is still a violation.</summary>
    private string[] ReproducingCommand(PairFiles files, string setting)
    {
        string[] trial = [files.SourceOption, files.Source, "--relations", setting, "--strategy", "exhaustive"];
        string[] reporting = ["--keep", "0", "--max-violation-rate", "0"];
        return ["winnow", "morph", .. trial, .. reporting, .. system];
    }
}
