namespace Winnow.Tests.Runners;

public sealed class TestingPlatformTests() : DotnetTests("platform")
{
    [Fact]
    public void An_option_that_a_test_program_lacks_is_named()
    {
        Configure(MSTestProject);

        Finished run = Box.Winnow("run", "--", "--filter-class", "Cases").Expect(2);

        Assert.Contains("'--filter-class'", run.Error);
    }

    private protected override void RunBare(string framework)
    {
        string[] options =
            framework == "Xunit"
                ? ["-result-trx", "reports/xunit.trx"]
                : ["--report-trx", "--results-directory", Box["reports"]];
        Box.Program("dotnet", [Assembly(framework), .. options]).Expect(0);
    }
}
