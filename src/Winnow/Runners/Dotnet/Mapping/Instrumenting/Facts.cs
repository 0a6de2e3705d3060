namespace Winnow.Runners.Dotnet.Mapping.Instrumenting;

/// <summary>What code can do that the probe does not follow.</summary>
[Flags]
internal enum Reach
{
    None = 0,
    StartsProcess = 1 << 0,
    LoadsAssembly = 1 << 1,

    /// <summary>It may read a file whose path the probe is not told.</summary>
    ReadsFiles = 1 << 2,

    ReadsResources = 1 << 3,

    /// <summary>It looks for types or methods by reflection.</summary>
    Searches = 1 << 4,

    /// <summary>It looks into methods that it does not run, as a test of architecture does.</summary>
    ReadsCode = 1 << 5,

    /// <summary>It goes through all the types of an assembly.</summary>
    ListsTypes = 1 << 6,
}

/// <summary>The types on which a method or a type relies, by their plain names.</summary>
internal abstract class Facts
{
    /// <summary>Those whose fields, attributes and overrides bear on it.</summary>
    public HashSet<string> Shapes { get; } = [];

    /// <summary>Those that it may hand to reflection.</summary>
    public HashSet<string> Reflected { get; } = [];

    /// <summary>Those that a framework sets up for it: attributes, what they name, fixtures and base classes.</summary>
    public HashSet<string> Declared { get; } = [];

    /// <summary>Whether a framework runs it for the tests of other classes too.</summary>
    public bool IsGlobalHook { get; set; }
}

internal sealed class TypeFacts(string name) : Facts
{
    public string Name => name;

    /// <summary>The name of the xUnit collection that it is in.</summary>
    public string? Collection { get; set; }

    /// <summary>The name of the xUnit collection that it defines.</summary>
    public string? DefinedCollection { get; set; }
}

/// <param name="type">The plain name of its type, or of the nearest around it that the source declares.</param>
/// <param name="name">Its name in metadata.</param>
internal sealed class MethodFacts(string type, string name) : Facts
{
    public string Type => type;

    public string Name => name;

    public bool IsStatic { get; init; }

    /// <summary>Whether it is called on an object of <see cref="Type"/>.</summary>
    public bool IsOfObject { get; init; }

    /// <summary>Whether it makes an object of <see cref="Type"/>.</summary>
    public bool IsConstructor => IsOfObject && name == ".ctor";

    public Reach Reach { get; set; }

    /// <summary>The assemblies that it calls.</summary>
    public HashSet<string> Libraries { get; } = [];

    /// <summary>The assemblies to which it hands an assembly.</summary>
    public HashSet<string> Searchers { get; } = [];

    /// <summary>The assemblies that it asks to register things, which they may search for.</summary>
    public HashSet<string> Registrars { get; } = [];

    public HashSet<StaticField> Reads { get; } = [];

    public HashSet<StaticField> Writes { get; } = [];

    /// <summary>The types in whose objects it keeps results.</summary>
    public HashSet<string> KeepsIn { get; } = [];

    /// <summary>Whether it keeps results where any test may find them.</summary>
    public bool KeepsForAll { get; set; }

    /// <summary>Whether what it keeps is objects for reuse, which are taken to be reset between two users.</summary>
    public bool IsPool { get; set; }

    /// <summary>Whether a library may call it for one test, and keep the outcome for all that use its type.</summary>
    public bool IsCallback { get; set; }
}

/// <summary>A static field or property.</summary>
internal sealed record StaticField(string Type, string Name);

/// <summary>An assembly's instrumented copy, and what its code says of itself.</summary>
/// <param name="Files">The copy and its symbols.</param>
/// <param name="Methods">By row. Null for a method with no probe.</param>
/// <param name="Types">The types that the source declares.</param>
/// <param name="Declared">The types that the assembly's attributes name.</param>
/// <param name="InnerGetters">See <see cref="PlainAccessors.IsInner"/>.</param>
internal sealed record InstrumentedAssembly(
    string[] Files,
    MethodFacts?[] Methods,
    TypeFacts[] Types,
    HashSet<string> Declared,
    List<(string Type, int Row)> InnerGetters
);
