using Winnow.Runners.Dotnet;
using Winnow.Runners.Dotnet.Filters;
using Winnow.Runners.Dotnet.TestingPlatform;
using Winnow.Runners.Dotnet.VsTest;

namespace Winnow.Tests.Runners.Dotnet;

public sealed class ProjectFilterTests : IDisposable
{
    private static readonly TestCase Adds = new("Shop.Cart.Adds(1)", "Adds(1)", default)
    {
        Fixture = "Shop.Cart",
        Class = "Shop.Cart",
        Method = "Adds",
        Traits = [new Trait("Slow", ""), new Trait("Priority", "2")],
    };

    private readonly Sandbox _box = new();

    public ProjectFilterTests() => _box.Write("NUnit3.TestAdapter.dll", "");

    private TestModule Module =>
        new(_box["p.csproj"], _box["p.dll"], ".NETCoreApp") { ShortFramework = "net", VsTest = new VsTestOptions() };

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("Cart.Add", true)]
    [InlineData("TestCategory != Slow", false)]
    [InlineData("TestCategory=slow", false)]
    [InlineData("Name=Cart&Priority=2", true)]
    [InlineData("Name=Other&Priority=1|TestCategory=Slow", true)]
    [InlineData("Name=Other&(Priority=1|TestCategory=Slow)", false)]
    [InlineData(@"FullyQualifiedName!~Adds\(1\)", false)]
    public void NUnit_reads_a_filter_of_VSTest_in_its_own_way(string filter, bool passes) =>
        Assert.Equal(passes, Passes(Module with { Filter = filter }));

    [Theory]
    [InlineData("cat == Slow && Priority != 1", true)]
    [InlineData("not (class =~ /Car+t/ or method == Other)", false)]
    [InlineData("test == 'Shop.Cart.Adds'", true)]
    [InlineData("namespace != Shop", false)]
    public void Where_applies(string where, bool passes) =>
        Assert.Equal(
            passes,
            Passes(Module with { VsTest = new VsTestOptions { Overrides = [$"NUnit.Where={where}"] } })
        );

    [Theory]
    [InlineData("/*/Shop/(Till)|(Ca*)/*", true)]
    [InlineData("/*/*/(!Cart)/*", false)]
    [InlineData("/**[(Category=Slow)&(Priority!=1)]", true)]
    [InlineData("/*/*/*/*[Category!=Slow]", false)]
    public void A_tree_node_filter_in_testconfig_applies(string filter, bool passes)
    {
        _box.Write("p.testconfig.json", $$"""{ "commandLineOptions": { "treenode-filter": "{{filter}}" } }""");

        Assert.Equal(passes, Passes(Module with { Platform = new PlatformOptions(Module, null, _box.Root) }));
    }

    [Fact]
    public void A_filter_that_is_not_understood_is_refused() =>
        Assert.Throws<InputException>(() => Passes(Module with { Filter = "(Name=A" }));

    private static bool Passes(TestModule module) => ProjectFilter.Of(module, new RunSettings(module))(Adds);
}
