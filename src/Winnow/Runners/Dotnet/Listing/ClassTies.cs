using Winnow.Runners.Dotnet.Metadata;

namespace Winnow.Runners.Dotnet.Listing;

/// <summary>
/// Reads which classes a framework runs in an order, or keeps apart in time. That holds only within one process, so
/// they make one unit. A tie is a name that such classes share; a class's own name is one of its ties.
/// </summary>
internal static class ClassTies
{
    /// <summary>The value of xUnit's <c>CollectionBehavior.CollectionPerAssembly</c>.</summary>
    private const int CollectionPerAssembly = 0;

    public static Dictionary<string, string[]> Of(TestModule module, TestAssembly assembly, List<TestCase> cases)
    {
        string[] classes = [.. cases.Select(test => test.Class).Distinct()];
        bool allAreTied = assembly.Attributes.Exists(TiesAllClasses);
        return classes.ToDictionary(name => name, TiesOf);

        string[] TiesOf(string name)
        {
            if (allAreTied)
            {
                return [module.Name];
            }

            TestClass type = assembly[name];
            IEnumerable<AttributeUse> onMethods = type.Methods.Values.SelectMany(attributes => attributes);
            return
            [
                .. type.Attributes.SelectMany(attribute => OnClass(module, attribute)),
                .. type.Attributes.Concat(onMethods).SelectMany(attribute => Anywhere(module, attribute)),
            ];
        }
    }

    private static bool TiesAllClasses(AttributeUse attribute) =>
        attribute.Name is "TestCollectionOrderer" or "NotInParallel"
        || (attribute.Name == "CollectionBehavior" && attribute.Numbers.Contains(CollectionPerAssembly));

    private static IEnumerable<string> OnClass(TestModule module, AttributeUse attribute) =>
        attribute.Name switch
        {
            "Collection" => attribute.Texts.Concat(attribute.Types).Select(name => $"{module.Name}: {name}"),
            "Order" => [$"{module.Name}: ordered classes"],
            _ => [],
        };

    private static IEnumerable<string> Anywhere(TestModule module, AttributeUse attribute)
    {
        if (attribute.Name.StartsWith("DependsOn", StringComparison.Ordinal))
        {
            return attribute.Types;
        }

        if (attribute.Name is "NotInParallel" or "ResourceLock")
        {
            return attribute.Texts.DefaultIfEmpty("not in parallel").Select(key => $"{module.Name}: {key}");
        }

        return [];
    }
}
