using Winnow.History;
using Winnow.Impact.Map;
using Winnow.Impact.Source;

namespace Winnow.Tests.Support;

/// <summary>The map in a sandbox's store, which must be of one recording.</summary>
internal sealed class StoredMap
{
    private readonly Recording _recording;

    /// <summary>Each part as <c>file</c>, <c>folder/</c> or <c>file:function</c>.</summary>
    private readonly string[] _names;

    public StoredMap(Sandbox box)
    {
        using HistoryStore store = HistoryStore.Open(box.StorePath);
        _recording = Assert.Single(store.Map().Recordings);
        _names = [.. _recording.Files.SelectMany(file => file.Parts, NameOf)];
    }

    public string[] Languages => _recording.Languages;

    public IEnumerable<string> Tests => _recording.Tests.Select(test => test.Test).Order(StringComparer.Ordinal);

    /// <summary>The tests that rely on a part in any way, in order.</summary>
    public string[] Users(string part) => TestsWith(set => set.ToList().Exists(used => _names[used] == part));

    public string[] Doubted() => TestsWith(set => set.Doubt is not null);

    private static string NameOf(MappedFile file, Part part)
    {
        string whole = file.Form == FileForm.Folder ? $"{file.Path}/" : file.Path;
        return part.Name.Kind == PartKind.Whole ? whole : $"{file.Path}:{part.Name}";
    }

    private string[] TestsWith(Func<PartSet, bool> matches) =>
        [
            .. _recording
                .Tests.Where(test => test.Shared.Concat(_recording.Common).Append(test.Own).Any(matches))
                .Select(test => test.Test)
                .Order(StringComparer.Ordinal),
        ];
}
