namespace Winnow.Tests.Runners;

public sealed class TestingPlatformTests() : DotnetTests("platform")
{
    private protected override void RunBare(string framework)
    {
        string[] options =
            framework == "Xunit"
                ? ["-result-trx", "reports/xunit.trx"]
                : ["--report-trx", "--results-directory", Box["reports"]];
        Box.Program("dotnet", [Assembly(framework), .. options]).Expect(0);
    }
}
