namespace Winnow.Tests.Runners.Conformance;

/// <summary><see cref="DotnetTests"/> tries the other frameworks and Microsoft.Testing.Platform.</summary>
public sealed class DotnetConformance : Promises
{
    private const string Project = """
        <Project Sdk="Microsoft.NET.Sdk">
          <PropertyGroup>
            <TargetFramework>net10.0</TargetFramework>
            <RunAnalyzers>false</RunAnalyzers>
          </PropertyGroup>
          <ItemGroup>
            <PackageReference Include="Microsoft.NET.Test.Sdk" Version="18.0.1" />
            <PackageReference Include="xunit" Version="2.9.3" />
            <PackageReference Include="xunit.runner.visualstudio" Version="3.1.5" />
          </ItemGroup>
        </Project>
        """;

    protected override string Runner => "dotnet";

    protected override string[] Awkward => ["add", "Add", "Größe", "add_more", "_", "__"];

    protected override int SuiteSize => 10;

    protected override void Write(string[] names)
    {
        string tests = string.Concat(names.Select(TestMethod));
        string source = $$"""
            using static System.Environment;

            public class Cases
            {
                static void Probe(string name)
                {
                    System.IO.File.AppendAllText(GetEnvironmentVariable("PROBE_LOG"), name + "\n");
                    Xunit.Assert.False(name == GetEnvironmentVariable("PROBE_FAIL"), "asked to fail");
                }

                {{tests}}
            }
            """;
        Box.Write("Cases.Tests.csproj", Project);
        Box.Write("Cases.cs", source);
    }

    protected override string Id(string name) => $"Cases.{name}";

    protected override string Adjust(string config) => config.Replace("\nagents =", "\n# agents =");

    protected override void Break() => Box.Write("Broken.cs", "class Broken { int x = y; }");

    private static string TestMethod(string name) => $"[Xunit.Fact] public void {name}() => Probe({Quoted(name)});\n";
}
