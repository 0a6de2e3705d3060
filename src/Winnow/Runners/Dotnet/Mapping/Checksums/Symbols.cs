using System.Collections.Concurrent;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Text.RegularExpressions;
using Winnow.Impact.Map;

namespace Winnow.Runners.Dotnet.Mapping.Checksums;

/// <summary>An assembly's portable PDB, beside it or within it. Without one, nothing has lines.</summary>
internal sealed partial class Symbols : IDisposable
{
    private readonly string _assembly;
    private readonly MetadataReaderProvider? _provider;
    private readonly MetadataReader? _reader;
    private readonly Dictionary<DocumentHandle, string> _documents = [];
    private readonly HashSet<string> _names = [];
    private readonly ConcurrentDictionary<DocumentHandle, string> _paths = [];

    public Symbols(PEReader image, string assembly)
    {
        _assembly = assembly;
        try
        {
            image.TryOpenAssociatedPortablePdb(assembly, Open, out _provider, out _);
            _reader = _provider?.GetMetadataReader();
        }
        catch (BadImageFormatException)
        {
            // A Windows PDB is not read.
        }

        if (_reader is { } reader)
        {
            _documents = reader.Documents.ToDictionary(
                each => each,
                each => reader.GetString(reader.GetDocument(each).Name)
            );
            _names = [.. _documents.Values];
        }
    }

    /// <summary>The full paths of the files that were compiled.</summary>
    public IEnumerable<string> Sources => _documents.Keys.Select(PathOf);

    /// <inheritdoc cref="Sources"/>
    public static string[] SourcesOf(string assembly)
    {
        using var image = new PEReader(File.OpenRead(assembly));
        using var symbols = new Symbols(image, assembly);
        return [.. symbols.Sources];
    }

    /// <summary>Whether a text is a source file's path as the compiler gave it, which differs by checkout.</summary>
    public bool IsSourcePath(string text) => _names.Contains(text);

    /// <summary>The lines of some methods, in the file of the first that has any.</summary>
    public SourceLines? LinesOf(List<MethodDefinitionHandle> methods)
    {
        if (_reader is null)
        {
            return null;
        }

        DocumentHandle document = default;
        int first = int.MaxValue;
        int last = 0;
        foreach (MethodDefinitionHandle method in methods)
        {
            foreach (SequencePoint point in _reader.GetMethodDebugInformation(method).GetSequencePoints())
            {
                if (!point.IsHidden && (document.IsNil || point.Document == document))
                {
                    document = point.Document;
                    first = Math.Min(first, point.StartLine);
                    last = Math.Max(last, point.EndLine);
                }
            }
        }

        return document.IsNil ? null : new SourceLines(PathOf(document), first, last);
    }

    public void Dispose() => _provider?.Dispose();

    private static MemoryStream? Open(string path) => File.Exists(path) ? new(File.ReadAllBytes(path)) : null;

    /// <summary>What a deterministic build puts in place of a repository's folder.</summary>
    [GeneratedRegex(@"^/_\d*/")]
    private static partial Regex MappedRoot();

    private string PathOf(DocumentHandle document) => _paths.GetOrAdd(document, Locate);

    private string Locate(DocumentHandle document)
    {
        string name = _documents[document];
        string relative = MappedRoot().Replace(name, "");
        if (Path.IsPathRooted(relative))
        {
            return name;
        }

        for (string? folder = _assembly; folder is not null; folder = Path.GetDirectoryName(folder))
        {
            if (File.Exists(Path.Join(folder, relative)))
            {
                return Path.GetFullPath(Path.Join(folder, relative));
            }
        }

        return name;
    }
}
