namespace Winnow.Tests.Runners;

public sealed class VsTestTests() : DotnetTests("vstest")
{
    [Fact]
    public void The_users_own_filter_applies()
    {
        const string OnlyNested = """
            <RunSettings>
              <RunConfiguration>
                <TestCaseFilter>FullyQualifiedName~Nested</TestCaseFilter>
              </RunConfiguration>
            </RunSettings>
            """;
        Box.Write("my.runsettings", OnlyNested);
        Configure(Solution, "settings = 'my.runsettings'");

        Finished run = Box.Winnow("run", "--json").Expect(0);

        Assert.Equal(3, run.Tests().Length);
        Assert.Equal(["Nested", "Nested", "Nested"], TakeRan());
    }

    [Fact]
    public void No_build_names_the_assembly_that_is_missing()
    {
        Configure(MSTestProject, "configuration = 'Debug'");

        Finished run = Box.Winnow("run", "--", "--no-build", "-c:Unbuilt").Expect(2);

        Assert.Contains(Path.Join("Unbuilt", "net10.0", "MSTestSample.dll"), run.Error);
    }

    private protected override void RunBare(string framework) =>
        Box.Program("dotnet", "vstest", Assembly(framework), "--logger:trx", "--ResultsDirectory:reports").Expect(0);
}
