using System.Text.RegularExpressions;
using Winnow.Runners.Dotnet.Metadata;

namespace Winnow.Runners.Dotnet.Listing;

/// <summary>
/// Tells whether a module's tests and rows are all written in its metadata, so that no code of the project or of an
/// extension has a say in its listing. Such code could read a file, a variable or the clock. A framework calls it only
/// through an attribute of its own, or through a type that extends one of its own, so only the known ones may be used.
/// </summary>
internal static partial class FixedTests
{
    /// <summary>The frameworks' attributes that make tests from constants, or that matter only in a run.</summary>
    private static readonly HashSet<string> PlainAttributes =
    [
        .. "Fact Theory InlineData Trait Collection CollectionDefinition CollectionBehavior".Split(' '),
        .. "AssemblyFixture CaptureConsole CaptureTrace".Split(' '),
        .. "Test TestCase TestFixture Values Range Combinatorial Sequential Pairwise Category Property".Split(' '),
        .. "SetUp TearDown OneTimeSetUp OneTimeTearDown SetUpFixture FixtureLifeCycle Order Explicit Ignore".Split(' '),
        .. "Parallelizable NonParallelizable LevelOfParallelism SingleThreaded Apartment RequiresThread".Split(' '),
        .. "Timeout CancelAfter MaxTime Retry Repeat SetCulture SetUICulture DefaultFloatingPointTolerance".Split(' '),
        .. "Description Author TestOf".Split(' '),
        .. "TestClass TestMethod DataTestMethod DataRow TestCategory TestProperty Priority Owner WorkItem".Split(' '),
        .. "TestInitialize TestCleanup ClassInitialize ClassCleanup AssemblyInitialize AssemblyCleanup".Split(' '),
        .. "Parallelize DoNotParallelize ExpectedException DeploymentItem".Split(' '),
    ];

    /// <summary>The frameworks' types that a project may extend without taking part in a listing.</summary>
    private static readonly HashSet<string> PlainBases =
    [
        "Xunit.IClassFixture",
        "Xunit.ICollectionFixture",
        "Xunit.IAsyncLifetime",
        "Xunit.ITestOutputHelper",
        "Xunit.Abstractions.ITestOutputHelper",
        "Xunit.Sdk.XunitException",
        "NUnit.Framework.Constraints.Constraint",
    ];

    public static bool In(TestModule module)
    {
        // TUnit lists by running generated code.
        if (module.IsTUnit || !(module.IsXunit || module.IsNUnit || module.IsMSTest))
        {
            return false;
        }

        try
        {
            IEnumerable<string> assemblies = Directory.EnumerateFiles(module.Folder).Where(IsCode);
            var settings = new RunSettings(module);
            return !settings.LoadsFromOtherFolders
                && !HasOtherAdapter(module, settings)
                && (module.Platform is null || HasGeneratedEntryPoint(module))
                && assemblies.Where(file => !IsFramework(Path.GetFileNameWithoutExtension(file))).All(IsPlain);
        }
        catch (Exception error) when (KeptListing.IsFileFault(error) || error is BadImageFormatException)
        {
            return false;
        }
    }

    private static bool IsCode(string file) => Path.GetExtension(file).ToLowerInvariant() is ".dll" or ".exe";

    private static bool IsFramework(string? assembly) => assembly is not null && FrameworkAssembly().IsMatch(assembly);

    /// <summary>One that lies in another folder counts, because the key does not cover it.</summary>
    private static bool HasOtherAdapter(TestModule module, RunSettings settings)
    {
        const string Adapters = "*TestAdapter.dll";
        var here = new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive };
        var below = new EnumerationOptions { MatchCasing = MatchCasing.CaseInsensitive, RecurseSubdirectories = true };
        string[] elsewhere = settings.AdapterPaths?.Split(';') ?? [];
        IEnumerable<string> own = Directory.EnumerateFiles(module.Folder, Adapters, here);
        return !own.Select(Path.GetFileNameWithoutExtension).All(IsFramework)
            || elsewhere.Any(folder => Directory.EnumerateFiles(folder, Adapters, below).Any());
    }

    /// <summary>A program's own <c>Main</c> may add arguments or extensions.</summary>
    private static bool HasGeneratedEntryPoint(TestModule module)
    {
        using AssemblyFile? file = AssemblyFile.Open(module.Assembly);
        return file?.EntryType is { } type && GeneratedEntryPoint().IsMatch(type);
    }

    private static bool IsPlain(string path)
    {
        using AssemblyFile? file = AssemblyFile.Open(path);
        if (file is null || !file.References.Any(IsFramework))
        {
            return true;
        }

        return file.BaseTypes.All(type => !IsFramework(type.Assembly) || PlainBases.Contains(type.FullName))
            && file.AttributeTypes.All(type => !IsFramework(type.Assembly) || IsPlainAttribute(type));
    }

    /// <summary>xUnit v3 generates attributes that register its own reporters.</summary>
    private static bool IsPlainAttribute(TypeName type) =>
        PlainAttributes.Contains(AttributeUse.NameOf(type))
        || type.FullName.StartsWith("Xunit.Runner.Common.Register", StringComparison.Ordinal);

    /// <summary>The names are exact, because those of extensions begin alike.</summary>
    [GeneratedRegex(
        """
            ^( xunit\.(abstractions|assert|core|execution\.(dotnet|desktop)|runner\.(visualstudio|utility|reporters).*)
             | xunit\.v3\.(assert|common|core|mtp-v\d|runner\.(common|inproc\.console|utility.*))
             | nunit\.(framework(\.legacy)?|engine(\.api|\.core)?) | NUnit3\.TestAdapter
             | (MSTest|Microsoft\.VisualStudio\.TestPlatform)\.TestFramework(\.Extensions)?
             | (Microsoft\.VisualStudio\.TestPlatform\.)?
               (MSTest\.TestAdapter|MSTestAdapter\.PlatformServices(\.Interface)?)
             )$
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex FrameworkAssembly();

    [GeneratedRegex(@"(^|\.)(XunitAutoGenerated|(Microsoft)?TestingPlatform)EntryPoint$")]
    private static partial Regex GeneratedEntryPoint();
}
