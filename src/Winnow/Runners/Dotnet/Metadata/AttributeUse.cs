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
        EntityHandle type =
            attribute.Constructor.Kind == HandleKind.MethodDefinition
                ? reader.GetMethodDefinition((MethodDefinitionHandle)attribute.Constructor).GetDeclaringType()
                : reader.GetMemberReference((MemberReferenceHandle)attribute.Constructor).Parent;
        TypeName name = TypeNames.Of(reader, type);
        string shortName = name.FullName.Split('.', '+')[^1];
        var use = new AttributeUse(
            shortName.EndsWith(Suffix, StringComparison.Ordinal) ? shortName[..^Suffix.Length] : shortName
        );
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
