using Winnow.Impact.Map;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching;

/// <summary>A part that may behave differently.</summary>
/// <param name="File">Its file.</param>
/// <param name="Part">Its name.</param>
/// <param name="Cause">Why.</param>
internal sealed record Touch(MappedFile File, PartName Part, Cause Cause)
{
    /// <summary>The part by name, and why.</summary>
    public string Subject => $"{(Part.ToString() is { Length: > 0 } name ? name : File.Path)}, {Cause.Text}";

    /// <summary>In words that follow "it", what a test that uses the part does.</summary>
    public string Use =>
        File.Form switch
        {
            FileForm.Folder => $"lists the folder {Subject}",
            FileForm.Plain => $"uses {Subject}",
            _ => $"enters {Subject}",
        };
}

/// <summary>The parts of one recording that may behave differently now.</summary>
internal sealed class Touches(Recording recording)
{
    private readonly int[] _firstParts = recording.FirstParts();
    private readonly Dictionary<int, ILookup<PartName, int>> _indexes = [];

    public Recording Recording => recording;

    /// <summary>By the part's number; null for one that is as it was.</summary>
    public Touch?[] ByPart => field ??= new Touch?[_firstParts[^1]];

    /// <summary>The files of which any test may be affected, each with the reason.</summary>
    public Dictionary<string, string> TestFiles { get; } = [];

    /// <summary>Why any test may be affected, if so.</summary>
    public string? Everything { get; private set; }

    /// <summary>Whether any part is touched, even one that no test uses.</summary>
    public bool HasAny { get; private set; }

    /// <summary>
    /// The weight of the edits whose users cannot be told from what tests enter, such as those of constants.
    /// </summary>
    public double Untraced { get; set; }

    public void TouchEverything(string why) => Everything ??= why;

    public bool Has(int file, PartName name) => NumbersOf(file, name).Any();

    /// <summary>The number of a part's file, and its name.</summary>
    public KeyValuePair<int, PartName> PartAt(int number)
    {
        int file = Array.FindLastIndex(_firstParts, first => first <= number);
        return KeyValuePair.Create(file, recording.Files[file].Parts[number - _firstParts[file]].Name);
    }

    /// <summary>The numbers of a file's parts of this name.</summary>
    public IEnumerable<int> NumbersOf(int file, PartName name)
    {
        if (!_indexes.TryGetValue(file, out ILookup<PartName, int>? index))
        {
            Part[] parts = recording.Files[file].Parts;
            index = Enumerable.Range(0, parts.Length).ToLookup(part => parts[part].Name);
            _indexes[file] = index;
        }

        return index[name].Select(part => _firstParts[file] + part);
    }

    public void Touch(int file, PartName name, Cause cause)
    {
        foreach (int number in NumbersOf(file, name))
        {
            Touch(file, number - _firstParts[file], cause);
        }
    }

    /// <summary>The weightiest cause stands.</summary>
    public void Touch(int file, int part, Cause cause)
    {
        ref Touch? touch = ref ByPart[_firstParts[file] + part];
        if (touch is null || touch.Cause.Weight < cause.Weight)
        {
            MappedFile mapped = recording.Files[file];
            HasAny = true;
            touch = new Touch(mapped, mapped.Parts[part].Name, cause);
        }
    }

    public void TouchAll(int file, Cause cause)
    {
        for (int part = 0; part < recording.Files[file].Count; part++)
        {
            Touch(file, part, cause);
        }
    }

    /// <summary>The touched parts, with the number of each one's file.</summary>
    public IEnumerable<KeyValuePair<int, Touch>> WithFiles()
    {
        for (int file = 0; file < recording.Files.Length; file++)
        {
            for (int number = _firstParts[file]; number < _firstParts[file + 1]; number++)
            {
                if (ByPart[number] is { } touch)
                {
                    yield return KeyValuePair.Create(file, touch);
                }
            }
        }
    }

    /// <summary>The weightiest touched part of a set, if it has any.</summary>
    public Touch? In(PartSet set)
    {
        Touch?[] byPart = ByPart;
        Touch? weightiest = null;
        foreach (int part in set)
        {
            if (byPart[part] is { } touch && touch.Cause.Weight > (weightiest?.Cause.Weight ?? -1))
            {
                weightiest = touch;
            }
        }

        return weightiest;
    }
}
