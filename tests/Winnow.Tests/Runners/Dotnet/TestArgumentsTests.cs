using System.Xml.Linq;
using Winnow.Runners.Dotnet;
using Winnow.Runners.Dotnet.Arguments;
using Winnow.Runners.Dotnet.TestingPlatform;
using Winnow.Runners.Dotnet.VsTest;

namespace Winnow.Tests.Runners.Dotnet;

public sealed class TestArgumentsTests : IDisposable
{
    private const string OwnSettings = """
        <RunSettings>
          <RunConfiguration><TestCaseFilter>Kind!=Manual</TestCaseFilter></RunConfiguration>
          <TestRunParameters><Parameter name="url" value="old" /></TestRunParameters>
          <DataCollectionRunSettings><DataCollectors>
            <DataCollector friendlyName="Cover" enabled="false">
              <Configuration><Exclude>[Tests]*</Exclude></Configuration>
            </DataCollector>
          </DataCollectors></DataCollectionRunSettings>
        </RunSettings>
        """;

    private readonly Sandbox _box = new();

    public TestArgumentsTests()
    {
        _box.Write("own.runsettings", OwnSettings);
        _box.Write("T/T.csproj", "");
    }

    private TestModule Module =>
        new(_box["T/T.csproj"], _box["T/T.dll"], ".NETCoreApp")
        {
            ShortFramework = "net",
            RunSettings = _box["own.runsettings"],
            Filter = "Kind!=Slow",
            VsTest = new VsTestOptions(),
        };

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("-c Release", "--configuration Debug -m:1", "-m:1 --configuration Release")]
    [InlineData("--configuration=Release", "-c:Debug", "--configuration Release")]
    [InlineData("-c:Release", "/p:configuration=Debug -p:A=b", "-p:A=b --configuration Release")]
    [InlineData("/p:Configuration=Release", "-c Debug", "-p:Configuration=Release")]
    [InlineData("-a x64 -f net10.0", "-r linux-arm64 -f net8.0", "--arch x64 --framework net10.0")]
    [InlineData("--no-restore -p A=c --nologo", "--no-restore -p:A=b", "-p:A=b --no-restore -p:A=c")]
    public void Typed_build_options_replace_those_of_the_table(string typed, string table, string expected) =>
        Assert.Equal(expected.Split(' '), Parse(typed).Build.Over(table.Split(' ')));

    [Theory]
    [InlineData("T")]
    [InlineData("--project T/T.csproj")]
    [InlineData("--report-trx T/T.csproj")]
    [InlineData("--no-build true T")]
    public void A_project_is_found_from_the_current_folder(string typed) =>
        Assert.Equal(Path.GetFullPath(_box["T/T.csproj"]), Parse(typed).Project);

    [Fact]
    public void A_folder_stands_for_its_solution_only_if_its_project_has_the_same_name()
    {
        _box.Write("T/T.sln", "");
        Assert.Equal("T.sln", Path.GetFileName(Parse("T").Project));

        File.Move(_box["T/T.sln"], _box["T/Other.sln"]);
        Assert.Throws<InputException>(() => Parse("T"));
    }

    [Theory]
    [InlineData("--list-tests", "--list-tests")]
    [InlineData("--explicit only", "--explicit")]
    [InlineData("-- --ignore-exit-code 8;2", "--ignore-exit-code")]
    [InlineData("-t:Clean", "-t")]
    [InlineData("-k quick", "-k")]
    [InlineData("--filter --no-build", "--filter")]
    [InlineData("--filter A --filter B", "--filter")]
    [InlineData("-s none.runsettings", "none.runsettings")]
    [InlineData("T.dll", "T.dll")]
    [InlineData("--filter-class A", "--filter-class")]
    [InlineData("-- NUnit.Where", "NUnit.Where")]
    [InlineData("-- TestRunParameters.url=x", "TestRunParameters.url")]
    public void What_VSTest_cannot_honour_is_refused_by_name(string typed, string named) =>
        Assert.Contains(named, Assert.Throws<InputException>(() => OnVsTest(typed)).Message);

    [Theory]
    [InlineData("--logger trx", "--logger")]
    [InlineData("--blame-hang", "--blame-hang")]
    [InlineData("-s own.runsettings", "--settings")]
    [InlineData("-- A.B=c", "A.B=c")]
    [InlineData("--treenode-filter /**", "--treenode-filter is given twice")]
    public void What_a_test_program_cannot_honour_is_refused_by_name(string typed, string named) =>
        Assert.Contains(named, Assert.Throws<InputException>(() => OnPlatform(typed)).Message);

    [Fact]
    public void A_test_program_gets_its_own_options_with_their_values() =>
        Assert.Equal(
            ["--filter-class", "A", "B", "--coverage", "--seed", "1", "--results-directory", _box["out"]],
            OnPlatform("--filter-class A B -c Release --results-directory out --coverage -- --seed=1").Arguments()
        );

    [Fact]
    public void A_filter_replaces_the_projects_and_joins_that_of_the_run_settings() =>
        Assert.Equal("(Kind!=Manual)&(Name~a,b)", OnVsTest("--filter Name~a%2Cb").TestCaseFilter);

    [Fact]
    public void Collectors_and_inline_settings_are_laid_over_the_run_settings()
    {
        RunSettings settings = OnVsTest(
            """--collect:Cover;Format=lcov -- TestRunParameters.Parameter(name="url",value="a=b") NUnit.Where=cat==A"""
        );

        XElement collector = Assert.Single(settings.Collectors.Elements());
        Assert.Equal("True", collector.Attribute("enabled")?.Value);
        Assert.Equal(["[Tests]*", "lcov"], collector.Elements().Elements().Select(option => option.Value));
        XElement parameter = Assert.Single(XElement.Parse(settings.ToString()).Descendants("Parameter"));
        Assert.Equal("a=b", parameter.Attribute("value")?.Value);
        Assert.Equal("cat==A", settings.NUnitWhere);
    }

    [Theory]
    [InlineData("--filter A|DisplayName~1", true)]
    [InlineData("--filter=Name!=Row", true)]
    [InlineData("--filter-display-name *1*", true)]
    [InlineData("-- RunConfiguration.TestCaseFilter=DisplayName~1", true)]
    [InlineData("--filter FullyQualifiedName~Cart&Category!=Slow", false)]
    [InlineData("--filter-class Cart -l trx;LogFileName=a", false)]
    public void Only_a_filter_on_the_names_of_rows_selects_within_tests(string typed, bool selects) =>
        Assert.Equal(selects, DotnetSettings.Kind.SelectsWithinTests(typed.Split(' ')));

    private TestArguments Parse(string typed) => TestArgumentParser.Parse(typed.Split(' '), _box.Root);

    private RunSettings OnVsTest(string typed) => new(TypedModule.OnVsTest(Module, Parse(typed)));

    private PlatformOptions OnPlatform(string typed) =>
        new(Module, "--treenode-filter /*/*/*/*", _box.Root, TypedModule.ForPlatform(Module, Parse(typed)));
}
