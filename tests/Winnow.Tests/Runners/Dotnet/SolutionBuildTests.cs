namespace Winnow.Tests.Runners.Dotnet;

public sealed class SolutionBuildTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void A_solution_is_built_and_run_as_by_dotnet_test_where_projects_list_their_frameworks()
    {
        _box.Write("All.slnx", "<Solution><Project Path='Lib/Lib.csproj'/><Project Path='T/T.csproj'/></Solution>");
        _box.Write("Lib/Lib.csproj", Project(""));
        _box.Write("Lib/Broken.cs", "#error no test needs this project");
        _box.Write(
            "T/T.csproj",
            Project(
                """
                <PackageReference Include='Microsoft.NET.Test.Sdk' Version='18.0.1'/>
                <PackageReference Include='xunit' Version='2.9.3'/>
                <PackageReference Include='xunit.runner.visualstudio' Version='3.1.5'/>
                """
            )
        );
        _box.Write(
            "T/Host.cs",
            """
            public class Host
            {
                [Xunit.Fact]
                public void HasTheUsualJit() =>
                    Xunit.Assert.Empty(System.Environment.GetEnvironmentVariable("DOTNET_TC_CallCountThreshold") ?? "");
            }
            """
        );
        _box.Write("winnow.toml", "runner = 'dotnet'\n[dotnet]\nproject = 'All.slnx'");

        Finished run = _box.Winnow("run", "--json").Expect(0);

        Assert.Equal(["Host.HasTheUsualJit"], run.Tests("passed"));
    }

    private static string Project(string items) =>
        $"""
            <Project Sdk='Microsoft.NET.Sdk'>
              <PropertyGroup><TargetFrameworks>net10.0</TargetFrameworks></PropertyGroup>
              <ItemGroup>{items}</ItemGroup>
            </Project>
            """;
}
