using System.Collections.Immutable;
using System.Reflection.Metadata;
using System.Text.RegularExpressions;

namespace Winnow.Runners.Dotnet.Metadata;

/// <summary>A type as metadata refers to it.</summary>
/// <param name="FullName">Such as <c>Shop.CartTests+Nested</c>, with no mark of generic parameters.</param>
/// <param name="Assembly">The simple name of its assembly, where that is another one.</param>
internal sealed record TypeName(string FullName, string? Assembly = null)
{
    public ImmutableArray<TypeName> Arguments { get; init; } = [];
}

/// <summary>Decodes types in signatures and attributes to their names.</summary>
internal sealed partial class TypeNames
    : ICustomAttributeTypeProvider<TypeName>,
        ISignatureTypeProvider<TypeName, object?>
{
    private static readonly TypeName SystemType = new("System.Type");
    private static readonly TypeName Nameless = new("");

    public static TypeNames Provider { get; } = new();

    public static TypeName Of(MetadataReader reader, EntityHandle type) =>
        type.Kind switch
        {
            _ when type.IsNil => Nameless,
            HandleKind.TypeDefinition => Provider.GetTypeFromDefinition(reader, (TypeDefinitionHandle)type, 0),
            HandleKind.TypeReference => Provider.GetTypeFromReference(reader, (TypeReferenceHandle)type, 0),
            HandleKind.TypeSpecification => Provider.GetTypeFromSpecification(
                reader,
                null,
                (TypeSpecificationHandle)type,
                0
            ),
            _ => Nameless,
        };

    /// <summary>A class's name less its generic parameters and the arguments of its instance.</summary>
    public static string Plain(string name) => Arity().Replace(name.Split('(', '<', '[', ',')[0], "");

    public static string WithoutArity(string name) => name.Contains('`') ? Arity().Replace(name, "") : name;

    public TypeName GetTypeFromDefinition(MetadataReader reader, TypeDefinitionHandle handle, byte rawTypeKind)
    {
        TypeDefinition type = reader.GetTypeDefinition(handle);
        return type.IsNested
            ? Nested(Of(reader, type.GetDeclaringType()), reader.GetString(type.Name))
            : new TypeName(Qualified(reader, type.Namespace, type.Name));
    }

    public TypeName GetTypeFromReference(MetadataReader reader, TypeReferenceHandle handle, byte rawTypeKind)
    {
        TypeReference type = reader.GetTypeReference(handle);
        EntityHandle scope = type.ResolutionScope;
        if (scope.Kind == HandleKind.TypeReference)
        {
            return Nested(Of(reader, scope), reader.GetString(type.Name));
        }

        string? assembly =
            scope.Kind == HandleKind.AssemblyReference
                ? reader.GetString(reader.GetAssemblyReference((AssemblyReferenceHandle)scope).Name)
                : null;
        return new TypeName(Qualified(reader, type.Namespace, type.Name), assembly);
    }

    public TypeName GetTypeFromSpecification(
        MetadataReader reader,
        object? genericContext,
        TypeSpecificationHandle handle,
        byte rawTypeKind
    ) => reader.GetTypeSpecification(handle).DecodeSignature(this, genericContext);

    public TypeName GetGenericInstantiation(TypeName genericType, ImmutableArray<TypeName> typeArguments) =>
        genericType with
        {
            Arguments = typeArguments,
        };

    public TypeName GetTypeFromSerializedName(string? name) => new(Plain(name ?? ""));

    public TypeName GetSystemType() => SystemType;

    public bool IsSystemType(TypeName type) => type.FullName == SystemType.FullName;

    public PrimitiveTypeCode GetUnderlyingEnumType(TypeName type) => PrimitiveTypeCode.Int32;

    public TypeName GetPrimitiveType(PrimitiveTypeCode typeCode) => Nameless;

    public TypeName GetSZArrayType(TypeName elementType) => Nameless;

    public TypeName GetArrayType(TypeName elementType, ArrayShape shape) => Nameless;

    public TypeName GetByReferenceType(TypeName elementType) => Nameless;

    public TypeName GetPointerType(TypeName elementType) => Nameless;

    public TypeName GetPinnedType(TypeName elementType) => Nameless;

    public TypeName GetFunctionPointerType(MethodSignature<TypeName> signature) => Nameless;

    public TypeName GetGenericMethodParameter(object? genericContext, int index) => Nameless;

    public TypeName GetGenericTypeParameter(object? genericContext, int index) => Nameless;

    public TypeName GetModifiedType(TypeName modifier, TypeName unmodifiedType, bool isRequired) => unmodifiedType;

    private static TypeName Nested(TypeName outer, string name) =>
        outer with
        {
            FullName = $"{outer.FullName}+{WithoutArity(name)}",
        };

    private static string Qualified(MetadataReader reader, StringHandle space, StringHandle name)
    {
        string plain = WithoutArity(reader.GetString(name));
        return space.IsNil ? plain : $"{reader.GetString(space)}.{plain}";
    }

    [GeneratedRegex(@"`\d+")]
    private static partial Regex Arity();
}
