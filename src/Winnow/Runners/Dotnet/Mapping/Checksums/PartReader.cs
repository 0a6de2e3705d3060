using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;
using System.Reflection.PortableExecutable;
using Winnow.Impact.Map;
using Winnow.Impact.Source;
using Winnow.Runners.Dotnet.Metadata;

namespace Winnow.Runners.Dotnet.Mapping.Checksums;

/// <summary>Divides an assembly into parts whose checksums depend on no token, path, line or commit.</summary>
internal sealed class PartReader
{
    private readonly PEReader _image;
    private readonly MetadataReader _reader;
    private readonly Symbols _symbols;
    private readonly AttributeHashes _attributes;
    private readonly Declarations _declarations;
    private readonly MethodFolder _folder;
    private readonly List<CompiledPart> _parts = [];
    private readonly int[] _holders;
    private readonly int[] _methodParts;

    private PartReader(PEReader image, Symbols symbols)
    {
        _image = image;
        _reader = image.GetMetadataReader();
        _symbols = symbols;
        var tokens = new TokenHashes(_reader);
        _attributes = new AttributeHashes(_reader, tokens, symbols);
        _declarations = new Declarations(_reader, tokens, _attributes);
        _folder = new MethodFolder(image, tokens, _declarations, symbols);
        _holders = new int[_reader.MethodDefinitions.Count + 1];
        _methodParts = new int[_holders.Length];
        Array.Fill(_methodParts, AssemblyParts.None);
    }

    /// <exception cref="BadImageFormatException">It is no sound assembly.</exception>
    public static AssemblyParts Read(string path)
    {
        using var image = new PEReader(File.OpenRead(path), PEStreamOptions.PrefetchEntireImage);
        try
        {
            using var symbols = new Symbols(image, path);
            return new PartReader(image, symbols).Read();
        }
        catch (Exception error) when (error is not (IOException or OutOfMemoryException))
        {
            // Damaged metadata leads the reader into faults of many kinds.
            throw new BadImageFormatException(error.GetBaseException().Message, path, error);
        }
    }

    /// <summary>What tells one build of an assembly from another, and how many methods it has.</summary>
    /// <exception cref="BadImageFormatException">It is no managed assembly.</exception>
    public static (Guid Version, int Methods) Identify(string path)
    {
        using var image = new PEReader(File.OpenRead(path));
        MetadataReader reader = image.HasMetadata
            ? image.GetMetadataReader()
            : throw new BadImageFormatException("it has no metadata", path);
        return (reader.GetGuid(reader.GetModuleDefinition().Mvid), reader.MethodDefinitions.Count);
    }

    private static CompiledPart Part(string owner, string name, long checksum, SourceLines? lines = null) =>
        new(new Part(new PartName(owner, name, PartKind.Function), checksum), lines);

    /// <summary>A constructor has the lines of fields' initializers too, and other methods may lie between.</summary>
    private static SourceLines? WithoutOthers(SourceLines? lines, List<ReadMethod> methods)
    {
        if (lines is null)
        {
            return null;
        }

        IEnumerable<SourceLines> others = methods.Select(method => method.Lines).OfType<SourceLines>();
        IEnumerable<SourceLines> between = others.Where(other =>
            other.File == lines.File && other.First > lines.First && other.Last < lines.Last
        );
        return lines with { First = between.Select(other => other.Last + 1).DefaultIfEmpty(lines.First).Max() };
    }

    private AssemblyParts Read()
    {
        TypeDefinitionHandle[] handles = [.. _reader.TypeDefinitions.Where(type => !_folder.IsGenerated(type))];
        var read = new ReadType[handles.Length];
        Parallel.For(0, handles.Length, index => read[index] = Read(handles[index]));

        string assembly = _reader.GetString(_reader.GetAssemblyDefinition().Name);
        Digest manifest = new Digest().Add(Sum(type => type.Hooks));
        _attributes.AddTo(manifest, _reader.GetAssemblyDefinition().GetCustomAttributes());
        _attributes.AddTo(manifest, _reader.GetModuleDefinition().GetCustomAttributes());
        _parts.Add(Part(assembly, "(assembly)", AddForwardedTypes(manifest).Value));
        _parts.Add(Part(assembly, "(resources)", ResourcesChecksum()));
        _parts.Add(Part(assembly, "(declarations)", Sum(type => type.All)));
        TypeParts[] types = Array.ConvertAll(read, Add);
        AddUnclaimedMethods();
        return new AssemblyParts([.. _parts], types, _holders, _methodParts, [.. _symbols.Sources]);

        long Sum(Func<TypeChecksums, long> pick) => read.Aggregate(0L, (sum, type) => sum + pick(type.Checksums));
    }

    private ReadType Read(TypeDefinitionHandle handle)
    {
        IEnumerable<MethodDefinitionHandle> methods = _reader.GetTypeDefinition(handle).GetMethods();
        return new ReadType(
            TypeNames.Of(_reader, handle).FullName,
            _declarations.Of(handle),
            [.. methods.Where(method => !_folder.IsGenerated(method)).Select(Read)]
        );
    }

    private ReadMethod Read(MethodDefinitionHandle handle)
    {
        FoldedMethod folded = _folder.Fold(handle);
        string name = _reader.GetString(_reader.GetMethodDefinition(handle).Name);
        return new ReadMethod(name, folded, _symbols.LinesOf(folded.Methods));
    }

    private TypeParts Add(ReadType type)
    {
        string owner = GeneratedNames.Stable(type.Name).Replace('+', '.');
        var parts = new TypeParts(type.Name, _parts.Count, _parts.Count + 1);
        _parts.Add(Part(owner, "", type.Checksums.Shape));
        _parts.Add(Part(owner, "(methods)", type.Checksums.Surface));
        foreach (ReadMethod method in type.Methods)
        {
            Add(owner, method, type.Methods);
        }

        return parts;
    }

    private void Add(string owner, ReadMethod method, List<ReadMethod> siblings)
    {
        int holder = MetadataTokens.GetRowNumber(method.Folded.Methods[0]);
        foreach (MethodDefinitionHandle piece in method.Folded.Methods)
        {
            int row = MetadataTokens.GetRowNumber(piece);
            if (_holders[row] == 0 && (row == holder || !IsShared(piece)))
            {
                _holders[row] = holder;
                _methodParts[row] = _parts.Count;
            }
        }

        bool isConstructor = method.Name is ".ctor" or ".cctor";
        string name = method.Name switch
        {
            ".ctor" => "(constructor)",
            ".cctor" => "(static constructor)",
            "<Main>$" => "Main",
            ['g' or 's', 'e', 't', '_', _, ..] => method.Name["get_".Length..],
            _ => GeneratedNames.Stable(method.Name),
        };
        SourceLines? lines = isConstructor ? WithoutOthers(method.Lines, siblings) : method.Lines;
        _parts.Add(Part(owner, name, method.Folded.Checksum, lines));
    }

    /// <summary>
    /// Whether it is the compiler's own code, such as that of an anonymous type or a closure's maker.
    /// </summary>
    private bool IsShared(MethodDefinitionHandle handle)
    {
        MethodDefinition method = _reader.GetMethodDefinition(handle);
        TypeDefinition type = _reader.GetTypeDefinition(method.GetDeclaringType());
        bool isInGlobalType = !type.IsNested && type.Namespace.IsNil && !_reader.GetString(type.Name).Contains('@');
        return _folder.IsGenerated(method.GetDeclaringType())
            && (isInGlobalType || method.Attributes.HasFlag(MethodAttributes.RTSpecialName));
    }

    /// <summary>Generated code that no method refers to, such as the start-up code of F#, stands for itself.</summary>
    private void AddUnclaimedMethods()
    {
        foreach (MethodDefinitionHandle handle in _reader.MethodDefinitions)
        {
            if (_holders[MetadataTokens.GetRowNumber(handle)] == 0 && !IsShared(handle))
            {
                TypeDefinitionHandle type = _reader.GetMethodDefinition(handle).GetDeclaringType();
                Add(GeneratedNames.Stable(TypeNames.Of(_reader, type).FullName), Read(handle), []);
            }
        }
    }

    private Digest AddForwardedTypes(Digest digest) =>
        digest.Add(_reader.ExportedTypes.Select(type => _reader.GetString(_reader.GetExportedType(type).Name)));

    private long ResourcesChecksum()
    {
        var digest = new Digest();
        foreach (ManifestResource resource in _reader.ManifestResources.Select(_reader.GetManifestResource))
        {
            // F# embeds a description of all the code, for its compiler.
            string name = _reader.GetString(resource.Name);
            if (
                !resource.Implementation.IsNil
                || name.StartsWith("FSharp", StringComparison.Ordinal)
                    && name.Contains("Data", StringComparison.Ordinal)
            )
            {
                continue;
            }

            int start = _image.PEHeaders.CorHeader!.ResourcesDirectory.RelativeVirtualAddress + (int)resource.Offset;
            BlobReader content = _image.GetSectionData(start).GetReader();
            digest.Add(name).Add(content.ReadBytes(content.ReadInt32()));
        }

        return digest.Value;
    }

    private sealed record ReadMethod(string Name, FoldedMethod Folded, SourceLines? Lines);

    private sealed record ReadType(string Name, TypeChecksums Checksums, List<ReadMethod> Methods);
}
