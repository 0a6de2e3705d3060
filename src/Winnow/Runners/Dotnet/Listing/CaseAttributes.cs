using Winnow.Runners.Dotnet.Metadata;

namespace Winnow.Runners.Dotnet.Listing;

/// <summary>Adds to a listed case what its assembly says of it.</summary>
internal sealed class CaseAttributes(TestModule module, TestAssembly assembly)
{
    private static readonly string[] Sources = ["TestCaseSource", "ValueSource", "Random", "TestFixtureSource"];
    private static readonly string[] Constants = ["TestCase", "Values", "Range"];
    private static readonly string[] ReasonArguments = ["Skip", "Ignore", "IgnoreReason", "IgnoreMessage"];

    /// <summary>Parts of the names of attributes that order tests, the frameworks' own and those of projects.</summary>
    private static readonly string[] OrderWords = ["Order", "Priority", "DependsOn", "NotInParallel"];

    /// <summary>Attributes that skip a test for reasons that no other test can change.</summary>
    private static readonly string[] Conditions =
    [
        "Ignore",
        "Skip",
        "Platform",
        "NetPlatform",
        "Culture",
        "OSCondition",
        "CICondition",
        "RunOn",
        "ExcludeOn",
    ];

    public static bool IsSource(AttributeUse attribute) => Sources.Contains(attribute.Name);

    public TestCase Complete(TestCase listed)
    {
        TestCase test = listed.Fixture == "" ? Locate(listed) : listed with { Class = TypeNames.Plain(listed.Fixture) };
        TestClass type = assembly[test.Class];
        AttributeUse[] attributes = [.. type.Around(test.Method)];
        return test with
        {
            Explicit = test.Explicit || (module.IsTUnit && attributes.Any(attribute => attribute.Name == "Explicit")),
            Conditional = attributes.Any(attribute => Conditions.Contains(attribute.Name)),
            HasOrder = attributes.Any(attribute => OrderWords.Any(attribute.Name.Contains)),
            SkipReasons = [.. attributes.SelectMany(SkipReasons)],
            Generators = module.IsNUnit ? Generators(test, type) : [],
        };
    }

    /// <summary>xUnit reads the property that SkipWhen or SkipUnless names only as the test is about to run.</summary>
    private static IEnumerable<string> SkipReasons(AttributeUse attribute) =>
        attribute.Named.ContainsKey("SkipWhen") || attribute.Named.ContainsKey("SkipUnless")
            ? []
            : ReasonArguments.Select(name => attribute.Named.GetValueOrDefault(name)).OfType<string>();

    private static string[] Generators(TestCase test, TestClass type)
    {
        if (test.Method is null)
        {
            return MethodsWithSources(type);
        }

        AttributeUse[] attributes = [.. type.Around(test.Method)];
        bool hasArguments = test.Name.EndsWith(')');
        bool areConstant = attributes.Any(attribute => Constants.Contains(attribute.Name));
        return attributes.Any(IsSource) || (hasArguments && !areConstant) ? [test.Method] : [];
    }

    private static string[] MethodsWithSources(TestClass type) =>
        [.. type.Methods.Where(method => method.Value.Exists(IsSource)).Select(method => method.Key)];

    /// <summary>The method that a case's own name stands for, which in NUnit may be any text.</summary>
    private static string? MethodOf(string caseName, TestClass type)
    {
        string plain = caseName.Split('(', '<')[0];
        if (type.Methods.ContainsKey(plain))
        {
            return plain;
        }

        foreach ((string method, List<AttributeUse> attributes) in type.Methods)
        {
            if (attributes.Exists(attribute => caseName.Equals(attribute.Named.GetValueOrDefault("TestName"))))
            {
                return method;
            }
        }

        return MethodsWithSources(type) is [string only] ? only : null;
    }

    /// <summary>Finds the class and method of a case whose host gives only its full name.</summary>
    private TestCase Locate(TestCase test)
    {
        int dot = DotAfterFixture(test);
        string fixture = test.Name[..Math.Max(0, dot)];
        string className = TypeNames.Plain(fixture);
        return test with
        {
            Fixture = fixture,
            Class = className,
            Method = MethodOf(test.Name[(dot + 1)..], assembly[className]),
        };
    }

    private int DotAfterFixture(TestCase test)
    {
        if (module.IsNUnit && test.Name.EndsWith($".{test.DisplayName}", StringComparison.Ordinal))
        {
            int before = test.Name.Length - test.DisplayName!.Length - 1;
            if (assembly.Has(TypeNames.Plain(test.Name[..before])))
            {
                return before;
            }
        }

        // Arguments, and names that users make up, may hold dots.
        string plain = TypeNames.Plain(test.Name);
        for (int dot = test.Name.IndexOf('.'); dot >= 0; dot = test.Name.IndexOf('.', dot + 1))
        {
            if (assembly.Has(TypeNames.Plain(test.Name[..dot])))
            {
                return dot;
            }
        }

        return plain.LastIndexOf('.');
    }
}
