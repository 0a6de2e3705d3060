namespace Winnow.Runners.Dotnet.Mapping;

/// <summary>What an attribute means for the map, by its name with the suffix.</summary>
internal static class AttributeRoles
{
    private static readonly string[] TestEndings =
    [
        "FactAttribute",
        "TheoryAttribute",
        "TestMethodAttribute",
        "TestCaseAttribute",
        "TestCaseSourceAttribute",
    ];

    private static readonly HashSet<string> GlobalHooks =
    [
        "ModuleInitializerAttribute",
        "SetUpFixtureAttribute",
        "AssemblyInitializeAttribute",
        "AssemblyCleanupAttribute",
        "GlobalTestInitializeAttribute",
        "GlobalTestCleanupAttribute",
        "BeforeEveryAttribute",
        "AfterEveryAttribute",
    ];

    public static bool MarksTest(string name) =>
        name == "TestAttribute" || TestEndings.Any(ending => name.EndsWith(ending, StringComparison.Ordinal));

    /// <summary>Whether what it marks runs for the tests of other classes too.</summary>
    /// <param name="name">The attribute's name.</param>
    /// <param name="isStatic">Whether it marks a static method, as TUnit's hooks for a whole assembly are.</param>
    public static bool MarksGlobalHook(string name, bool isStatic) =>
        GlobalHooks.Contains(name) || (isStatic && name is "BeforeAttribute" or "AfterAttribute");

    /// <summary>Whether attributes of a namespace speak to compilers and debuggers, and not to frameworks.</summary>
    public static bool IsForTools(string space) =>
        space is "System.Runtime.CompilerServices" or "Microsoft.FSharp.Core"
        || space.StartsWith("System.Diagnostics", StringComparison.Ordinal);
}
