using System.Text.RegularExpressions;
using Winnow.Covering;
using Winnow.Impact.Map;
using Winnow.Impact.Source;

namespace Winnow.Coverage;

/// <summary>
/// Makes a cover problem of a map. The items are the functions that tests enter and the files that they use. The tests'
/// own code is left out, or every test would be needed to cover itself.
/// </summary>
internal static partial class MapCover
{
    /// <param name="map">The map.</param>
    /// <param name="store">Where it is from, for messages.</param>
    public static CoverFile Of(ImpactMap map, string store)
    {
        var cover = new CoverFile(store) { OutlivesTests = true };
        foreach (Recording recording in map.Recordings)
        {
            Add(cover, recording);
        }

        if (cover.ItemCount == 0)
        {
            throw new InputException(
                store,
                "the map holds nothing to cover but the tests' own code",
                "check that the tests load the project's code from its folder, and map them again"
            );
        }

        return cover;
    }

    private static void Add(CoverFile cover, Recording recording)
    {
        // The ids of pytest, Jest and Vitest start with a path.
        HashSet<string> testFiles = [.. recording.Tests.Select(test => test.Test.Split("::")[0])];
        string?[] names = [.. recording.Files.SelectMany(file => ItemNames(file, testFiles.Contains(file.Path)))];
        int?[] items = new int?[names.Length];
        foreach (Footprint test in recording.Tests.OrderBy(test => test.Test, StringComparer.Ordinal))
        {
            HashSet<int> covered = cover.AddTest(test.Test, cost: null, line: 0).Items;
            IEnumerable<int> parts = test.Shared.Append(test.Own).SelectMany(set => set.ToList());
            foreach (int part in parts.Where(part => names[part] is not null))
            {
                covered.Add(items[part] ??= cover.AddItem(names[part]!, line: 0));
            }
        }
    }

    /// <summary>A name for each of a file's parts, which is null for one that is no item.</summary>
    private static string?[] ItemNames(MappedFile file, bool holdsTests)
    {
        bool isAbsent = file.Checksum == SourceFile.Absent;
        if (holdsTests || isAbsent || file.Form == FileForm.Folder || IsTestCode(file))
        {
            return new string?[file.Count];
        }

        // Overloads share a name, and are numbered in their order.
        var seen = new Dictionary<PartName, int>();
        return Array.ConvertAll(file.Parts, part =>
        {
            int earlier = seen.GetValueOrDefault(part.Name);
            seen[part.Name] = earlier + 1;
            return part.Name.Kind switch
            {
                PartKind.Whole => file.Path,
                PartKind.Function or PartKind.Inner when earlier > 0 => $"{file.Path}: {part.Name} ({earlier + 1})",
                PartKind.Function or PartKind.Inner => $"{file.Path}: {part.Name}",
                _ => null,
            };
        });
    }

    private static bool IsTestCode(MappedFile file)
    {
        if (file.Form == FileForm.Compiled)
        {
            return TestAssembly().IsMatch(file.Path);
        }

        bool isCode = Outline.Reads(file.Path) || file.Path.EndsWith(".snap", StringComparison.Ordinal);
        return isCode && TestPath().IsMatch(file.Path);
    }

    [GeneratedRegex(@"(Test|Spec)s?(?![a-z])|\b(test|spec)s?\b")]
    private static partial Regex TestAssembly();

    [GeneratedRegex(
        @"(^|/)(tests?|specs?|__tests__|__mocks__|[^/]*\.Tests?)/|(^|/)(test_[^/]*|conftest\.py|tests\.py)$"
            + @"|([._-](test|spec)(-d)?|Tests?)\.\w+(\.snap)?$"
    )]
    private static partial Regex TestPath();
}
