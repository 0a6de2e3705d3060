using Mono.Cecil;
using Winnow.Runners.Dotnet.Metadata;

namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>Names the types of one assembly as <see cref="TypeNames"/> does.</summary>
internal sealed class CecilNames
{
    private readonly Dictionary<TypeReference, string> _names = [];

    /// <summary>Whether it is part of the framework, to judge by its namespace.</summary>
    public static bool IsSystem(TypeReference type)
    {
        string space = Outermost(type).Namespace;
        return space == "System" || space.StartsWith("System.", StringComparison.Ordinal);
    }

    public static bool IsGenerated(TypeReference type) => GeneratedNames.IsGenerated(type.Name);

    /// <summary>The name of a type, or of the nearest around it that the source declares.</summary>
    public string Of(TypeReference type)
    {
        type = type.GetElementType();
        if (!_names.TryGetValue(type, out string? name))
        {
            name = Compose(type);
            _names.Add(type, name);
        }

        return name;
    }

    /// <summary>Adds a type with its elements and generic arguments.</summary>
    public void AddTo(HashSet<string> names, TypeReference? type)
    {
        switch (type)
        {
            case null or GenericParameter or FunctionPointerType or { IsPrimitive: true }:
                return;
            case GenericInstanceType generic:
                AddTo(names, generic.ElementType);
                AddTo(names, generic.GenericArguments);
                return;
            case TypeSpecification composed:
                AddTo(names, composed.ElementType);
                return;
            default:
                names.Add(Of(type));
                return;
        }
    }

    public void AddTo(HashSet<string> names, IEnumerable<TypeReference> types)
    {
        foreach (TypeReference type in types)
        {
            AddTo(names, type);
        }
    }

    private static TypeReference Outermost(TypeReference type) =>
        type.GetElementType().DeclaringType is { } outer ? Outermost(outer) : type;

    private string Compose(TypeReference type)
    {
        string name = TypeNames.WithoutArity(type.Name);
        if (type.DeclaringType is { } outer)
        {
            return IsGenerated(type) ? Of(outer) : $"{Of(outer)}+{name}";
        }

        return type.Namespace == "" ? name : $"{type.Namespace}.{name}";
    }
}
