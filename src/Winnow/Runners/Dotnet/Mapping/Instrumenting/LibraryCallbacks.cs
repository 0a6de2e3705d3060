using Mono.Cecil;

namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>
/// Finds the methods that a library may call once and for all: it keeps the model that a context has built, and the
/// converter or attribute that it has made.
/// </summary>
/// <param name="own">The names of the project's assemblies.</param>
internal sealed class LibraryCallbacks(IReadOnlySet<string> own)
{
    /// <summary>The namespaces of the framework whose code keeps what it learns about a type.</summary>
    private static readonly string[] Keeping = ["System.Text.Json", "System.ComponentModel"];

    private readonly Dictionary<TypeDefinition, bool> _extendsLibrary = [];

    public bool Has(MethodDefinition method) =>
        ModifiesContract(method) || (CanBeCalledBack(method) && ExtendsLibrary(method.DeclaringType));

    private static bool ModifiesContract(MethodDefinition method) =>
        method.HasParameters && method.Parameters is [{ ParameterType.Name: "JsonTypeInfo" }];

    private static bool CanBeCalledBack(MethodDefinition method) =>
        method.HasThis && (method.IsVirtual || method.IsConstructor);

    private static bool MayKeep(TypeReference type) =>
        !CecilNames.IsSystem(type) || type.Name == "Attribute" || Keeping.Any(type.Namespace.StartsWith);

    private bool ExtendsLibrary(TypeDefinition type)
    {
        if (!_extendsLibrary.TryGetValue(type, out bool extends))
        {
            extends = type.BaseType is { } parent && IsOrExtendsLibrary(parent.GetElementType());
            _extendsLibrary.Add(type, extends);
        }

        return extends;
    }

    private bool IsOrExtendsLibrary(TypeReference type)
    {
        if (type.Scope is AssemblyNameReference assembly && !own.Contains(assembly.Name))
        {
            return MayKeep(type);
        }

        return type.Resolve() is not { } definition || ExtendsLibrary(definition);
    }
}
