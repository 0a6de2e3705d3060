using System.Collections.Immutable;
using System.Reflection.Metadata;

namespace Winnow.Runners.Dotnet.Metadata;

/// <summary>An attribute on an assembly, class or method.</summary>
/// <param name="Name">Its name with no namespace and no suffix, such as <c>Collection</c>.</param>
internal sealed record AttributeUse(string Name)
{
    private const string Suffix = "Attribute";

    /// <summary>The positional arguments that are texts.</summary>
    public List<string> Texts { get; } = [];

    /// <summary>The positional arguments that are integers or members of an enum.</summary>
    public List<int> Numbers { get; } = [];

    /// <summary>The full names of the types that it is given, as generic arguments or with <c>typeof</c>.</summary>
    public List<string> Types { get; } = [];

    public Dictionary<string, object?> Named { get; } = [];

    /// <summary>Its <see cref="Types"/>, and those of its named arguments.</summary>
    public IEnumerable<string> AllTypes => Types.Concat(Named.Values.OfType<TypeName>().Select(type => type.FullName));

    public static AttributeUse Read(MetadataReader reader, CustomAttributeHandle handle)
    {
        CustomAttribute attribute = reader.GetCustomAttribute(handle);
        TypeName name = TypeOf(reader, attribute);
        var use = new AttributeUse(NameOf(name));
        use.Types.AddRange(name.Arguments.Select(argument => argument.FullName));
        try
        {
            use.TakeArguments(attribute.DecodeValue(TypeNames.Provider));
        }
        catch (BadImageFormatException)
        {
            // An enum from another assembly may not have the size that is assumed. The attribute's name still counts.
        }

        return use;
    }

    public static TypeName TypeOf(MetadataReader reader, CustomAttribute attribute)
    {
        EntityHandle type =
            attribute.Constructor.Kind == HandleKind.MethodDefinition
                ? reader.GetMethodDefinition((MethodDefinitionHandle)attribute.Constructor).GetDeclaringType()
                : reader.GetMemberReference((MemberReferenceHandle)attribute.Constructor).Parent;
        return TypeNames.Of(reader, type);
    }

    /// <summary>The <see cref="Name"/> of an attribute of this type.</summary>
    public static string NameOf(TypeName type)
    {
        string name = type.FullName.Split('.', '+')[^1];
        return name.EndsWith(Suffix, StringComparison.Ordinal) ? name[..^Suffix.Length] : name;
    }

    private void TakeArguments(CustomAttributeValue<TypeName> value)
    {
        TakePositional(value.FixedArguments);
        foreach (CustomAttributeNamedArgument<TypeName> argument in value.NamedArguments)
        {
            Named[argument.Name ?? ""] = argument.Value;
        }
    }

    private void TakePositional(ImmutableArray<CustomAttributeTypedArgument<TypeName>> arguments)
    {
        foreach (CustomAttributeTypedArgument<TypeName> argument in arguments)
        {
            switch (argument.Value)
            {
                case string text:
                    Texts.Add(text);
                    break;
                case int number:
                    Numbers.Add(number);
                    break;
                case TypeName type:
                    Types.Add(type.FullName);
                    break;
                case ImmutableArray<CustomAttributeTypedArgument<TypeName>> items:
                    TakePositional(items);
                    break;
            }
        }
    }
}
