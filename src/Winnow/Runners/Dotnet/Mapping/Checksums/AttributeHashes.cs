using System.Collections.Concurrent;
using System.Reflection.Metadata;
using System.Text;
using System.Text.RegularExpressions;
using Winnow.Runners.Dotnet.Metadata;

namespace Winnow.Runners.Dotnet.Mapping.Checksums;

/// <summary>Hashes attributes, less what differs from one build of the same code to the next.</summary>
internal sealed partial class AttributeHashes(MetadataReader reader, TokenHashes tokens, Symbols symbols)
{
    /// <summary>Each attribute's arguments begin with the same two bytes.</summary>
    private const int PrologBytes = 2;

    private const string Nullable = "NullableAttribute";
    private const string NullableContext = "NullableContextAttribute";

    /// <summary>
    /// They hold a commit, a path, a compiler's numbering, or a default that any new member may flip.
    /// </summary>
    private static readonly HashSet<string> Unstable =
    [
        "AssemblyInformationalVersionAttribute",
        "AssemblyFileVersionAttribute",
        "AssemblyMetadataAttribute",
        "AsyncStateMachineAttribute",
        "AsyncIteratorStateMachineAttribute",
        "IteratorStateMachineAttribute",
        "CompilationMappingAttribute",
        Nullable,
        NullableContext,
    ];

    private readonly ConcurrentDictionary<EntityHandle, AttributeType> _types = [];

    public void AddTo(Digest digest, CustomAttributeHandleCollection attributes)
    {
        foreach (CustomAttributeHandle handle in attributes)
        {
            CustomAttribute attribute = reader.GetCustomAttribute(handle);
            AttributeType type = TypeOf(attribute);
            if (!Unstable.Contains(type.Name))
            {
                digest.Add(tokens.Of(attribute.Constructor));
                AddArguments(digest, attribute.Value, type);
            }
        }
    }

    /// <summary>Adds whether a property may be null, which serializers and validators ask.</summary>
    public void AddNullability(Digest digest, PropertyDefinition property, TypeDefinition owner) =>
        AddNullability(digest, Find(property.GetCustomAttributes(), Nullable), owner);

    /// <summary>Adds whether a parameter may be null, which the binders of web requests ask.</summary>
    public void AddNullability(Digest digest, Parameter parameter, MethodDefinition method)
    {
        BlobHandle own = Find(parameter.GetCustomAttributes(), Nullable);
        BlobHandle value = own.IsNil ? Find(method.GetCustomAttributes(), NullableContext) : own;
        AddNullability(digest, value, reader.GetTypeDefinition(method.GetDeclaringType()));
    }

    /// <param name="digest">Takes it.</param>
    /// <param name="value">The member's own, or nil if it has that of the types around it.</param>
    /// <param name="owner">The member's type.</param>
    private void AddNullability(Digest digest, BlobHandle value, TypeDefinition owner)
    {
        for (TypeDefinition type = owner; value.IsNil; type = reader.GetTypeDefinition(type.GetDeclaringType()))
        {
            value = Find(type.GetCustomAttributes(), NullableContext);
            if (!type.IsNested)
            {
                break;
            }
        }

        digest.Add(reader.GetBlobBytes(value));
    }

    public bool Any(CustomAttributeHandleCollection attributes, Func<AttributeType, bool> picks)
    {
        foreach (CustomAttributeHandle handle in attributes)
        {
            if (picks(TypeOf(reader.GetCustomAttribute(handle))))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The name of a type has the version of its assembly, which may count commits.</summary>
    [GeneratedRegex(@"(?<=, Version=)[\d.]+(?=, Culture=)")]
    private static partial Regex AssemblyVersion();

    private BlobHandle Find(CustomAttributeHandleCollection attributes, string name)
    {
        foreach (CustomAttributeHandle handle in attributes)
        {
            CustomAttribute attribute = reader.GetCustomAttribute(handle);
            if (TypeOf(attribute).Name == name)
            {
                return attribute.Value;
            }
        }

        return default;
    }

    private AttributeType TypeOf(CustomAttribute attribute) =>
        _types.GetOrAdd(attribute.Constructor, static (constructor, self) => self.Describe(constructor), this);

    private AttributeType Describe(EntityHandle constructor)
    {
        EntityHandle type;
        BlobHandle signature;
        if (constructor.Kind == HandleKind.MethodDefinition)
        {
            MethodDefinition method = reader.GetMethodDefinition((MethodDefinitionHandle)constructor);
            (type, signature) = (method.GetDeclaringType(), method.Signature);
        }
        else
        {
            MemberReference member = reader.GetMemberReference((MemberReferenceHandle)constructor);
            (type, signature) = (member.Parent, member.Signature);
        }

        string name = TypeNames.Of(reader, type).FullName;
        int dot = name.LastIndexOfAny(['.', '+']);
        bool mayTakePlace =
            reader.GetBlobBytes(signature) is [.., (byte)SignatureTypeCode.String, (byte)SignatureTypeCode.Int32];
        return new AttributeType(name[..Math.Max(0, dot)], name[(dot + 1)..], mayTakePlace);
    }

    private void AddArguments(Digest digest, BlobHandle value, AttributeType type)
    {
        byte[] bytes = reader.GetBlobBytes(value);
        if (type.MayTakePlace && FindPlace(value) is (int start, int end))
        {
            bytes = [.. bytes[..start], .. bytes[end..]];
        }

        if (bytes.AsSpan().IndexOf(", Version="u8) < 0)
        {
            digest.Add(bytes);
            return;
        }

        digest.Add(AssemblyVersion().Replace(Encoding.Latin1.GetString(bytes), ""));
    }

    /// <summary>Where the arguments hold the caller's file and line, as those of newer test frameworks do.</summary>
    private (int Start, int End)? FindPlace(BlobHandle value)
    {
        BlobReader blob = reader.GetBlobReader(value);
        for (int start = PrologBytes; start < blob.Length; start++)
        {
            blob.Offset = start;
            bool fits = blob.TryReadCompressedInteger(out int length) && length + sizeof(int) <= blob.RemainingBytes;
            if (fits && symbols.IsSourcePath(blob.ReadUTF8(length)))
            {
                return (start, blob.Offset + sizeof(int));
            }
        }

        return null;
    }

    /// <param name="Namespace">Its namespace.</param>
    /// <param name="Name">Its name, with the suffix.</param>
    /// <param name="MayTakePlace">Whether the constructor's last parameters could be a file and a line.</param>
    internal sealed record AttributeType(string Namespace, string Name, bool MayTakePlace);
}
