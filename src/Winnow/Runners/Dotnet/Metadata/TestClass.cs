namespace Winnow.Runners.Dotnet.Metadata;

/// <summary>The attributes of a class and of its methods, with those that it inherits after its own.</summary>
internal sealed class TestClass
{
    public List<AttributeUse> Attributes { get; } = [];

    /// <summary>The attributes of methods and their parameters, by method name. Overloads are joined.</summary>
    public Dictionary<string, List<AttributeUse>> Methods { get; } = [];

    /// <summary>The full names of the class and its base classes.</summary>
    public List<string> Lineage { get; } = [];

    public IEnumerable<AttributeUse> OnMethod(string? name) => Methods.GetValueOrDefault(name ?? "") ?? [];

    /// <summary>The attributes of a method, and then those of the class.</summary>
    public IEnumerable<AttributeUse> Around(string? method) => OnMethod(method).Concat(Attributes);
}
