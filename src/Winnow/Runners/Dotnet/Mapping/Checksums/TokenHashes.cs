using System.Collections.Immutable;
using System.Reflection.Metadata;
using System.Reflection.Metadata.Ecma335;

namespace Winnow.Runners.Dotnet.Mapping.Checksums;

/// <summary>
/// Hashes what tokens and signatures stand for by name, since any edit may renumber them. Safe for several threads,
/// which at worst work a hash out twice.
/// </summary>
internal sealed class TokenHashes(MetadataReader reader) : ISignatureTypeProvider<long, object?>
{
    private const int TableShift = 24;

    /// <summary>By table and row. Zero is a hash that is not known yet.</summary>
    private readonly long[][] _known =
    [
        .. Enumerable
            .Range(0, (int)TableIndex.MethodSpec + 1)
            .Select(table => new long[reader.GetTableRowCount((TableIndex)table) + 1]),
    ];

    public long Of(EntityHandle handle)
    {
        if (handle.IsNil)
        {
            return 0;
        }

        ref long hash = ref _known[MetadataTokens.GetToken(handle) >> TableShift][MetadataTokens.GetRowNumber(handle)];
        if (hash == 0)
        {
            hash = Compute(handle);
        }

        return hash;
    }

    public string Name(StringHandle name) => GeneratedNames.Stable(reader.GetString(name));

    public long GetPrimitiveType(PrimitiveTypeCode typeCode) => Join((SignatureTypeCode)typeCode, 0);

    public long GetTypeFromDefinition(MetadataReader reader, TypeDefinitionHandle handle, byte rawTypeKind) =>
        Of(handle);

    public long GetTypeFromReference(MetadataReader reader, TypeReferenceHandle handle, byte rawTypeKind) => Of(handle);

    public long GetTypeFromSpecification(
        MetadataReader reader,
        object? genericContext,
        TypeSpecificationHandle handle,
        byte rawTypeKind
    ) => Of(handle);

    public long GetSZArrayType(long elementType) => Join(SignatureTypeCode.SZArray, elementType);

    public long GetArrayType(long elementType, ArrayShape shape) =>
        Join(SignatureTypeCode.Array, Join(elementType, shape.Rank));

    public long GetByReferenceType(long elementType) => Join(SignatureTypeCode.ByReference, elementType);

    public long GetPointerType(long elementType) => Join(SignatureTypeCode.Pointer, elementType);

    public long GetPinnedType(long elementType) => Join(SignatureTypeCode.Pinned, elementType);

    public long GetFunctionPointerType(MethodSignature<long> signature) => Of(signature);

    public long GetGenericInstantiation(long genericType, ImmutableArray<long> typeArguments) =>
        Join(genericType, typeArguments);

    public long GetGenericMethodParameter(object? genericContext, int index) =>
        Join(SignatureTypeCode.GenericMethodParameter, index);

    public long GetGenericTypeParameter(object? genericContext, int index) =>
        Join(SignatureTypeCode.GenericTypeParameter, index);

    public long GetModifiedType(long modifier, long unmodifiedType, bool isRequired) => Join(modifier, unmodifiedType);

    private static long Of(MethodSignature<long> signature) =>
        Join(
            Join(signature.Header.RawValue, signature.GenericParameterCount),
            signature.ParameterTypes.Add(signature.ReturnType)
        );

    private static long Join(SignatureTypeCode code, long inner) => Join((long)code, inner);

    private static long Join(long first, long second) => new Digest().Add(first).Add(second).Value;

    private static long Join(long first, ImmutableArray<long> others) => others.Aggregate(first, Join);

    private long Compute(EntityHandle handle) =>
        handle.Kind switch
        {
            HandleKind.TypeDefinition => Of(reader.GetTypeDefinition((TypeDefinitionHandle)handle)),
            HandleKind.TypeReference => Of(reader.GetTypeReference((TypeReferenceHandle)handle)),
            HandleKind.TypeSpecification => reader
                .GetTypeSpecification((TypeSpecificationHandle)handle)
                .DecodeSignature(this, null),
            HandleKind.MethodDefinition => Of(reader.GetMethodDefinition((MethodDefinitionHandle)handle)),
            HandleKind.FieldDefinition => Of(reader.GetFieldDefinition((FieldDefinitionHandle)handle)),
            HandleKind.MemberReference => Of(reader.GetMemberReference((MemberReferenceHandle)handle)),
            HandleKind.MethodSpecification => Of(reader.GetMethodSpecification((MethodSpecificationHandle)handle)),
            HandleKind.StandaloneSignature => Of(reader.GetStandaloneSignature((StandaloneSignatureHandle)handle)),

            // Its version may count commits.
            HandleKind.AssemblyReference => Member(
                default,
                reader.GetAssemblyReference((AssemblyReferenceHandle)handle).Name,
                0
            ),
            _ => (long)handle.Kind,
        };

    private long Member(EntityHandle owner, StringHandle name, long detail) =>
        new Digest().Add(Of(owner)).Add(Name(name)).Add(detail).Value;

    /// <summary>An anonymous type has the names of its properties in those of its generic parameters.</summary>
    private long Of(TypeDefinition type)
    {
        Digest detail = new Digest().Add(Name(type.Namespace));
        foreach (GenericParameterHandle parameter in type.GetGenericParameters())
        {
            detail.Add(Name(reader.GetGenericParameter(parameter).Name));
        }

        return Member(type.GetDeclaringType(), type.Name, detail.Value);
    }

    private long Of(TypeReference type) =>
        Member(type.ResolutionScope, type.Name, new Digest().Add(Name(type.Namespace)).Value);

    private long Of(MethodDefinition method) =>
        Member(method.GetDeclaringType(), method.Name, Of(method.DecodeSignature(this, null)));

    private long Of(FieldDefinition field) =>
        Member(field.GetDeclaringType(), field.Name, field.DecodeSignature(this, null));

    private long Of(MemberReference member)
    {
        bool isField = member.GetKind() == MemberReferenceKind.Field;
        long signature = isField
            ? member.DecodeFieldSignature(this, null)
            : Of(member.DecodeMethodSignature(this, null));
        return Member(member.Parent, member.Name, signature);
    }

    private long Of(MethodSpecification method) => Join(Of(method.Method), method.DecodeSignature(this, null));

    private long Of(StandaloneSignature signature) =>
        signature.GetKind() == StandaloneSignatureKind.Method
            ? Of(signature.DecodeMethodSignature(this, null))
            : Join(0L, signature.DecodeLocalSignature(this, null));
}
