using Winnow.Text;

namespace Winnow.Tests.Runners.Conformance;

/// <summary>With Debian's own repository of Maven plugins, so that nothing is downloaded.</summary>
public sealed class MavenConformance : Promises
{
    private const string Repository = "/usr/share/maven-repo";

    private const string Nested =
        "@org.junit.jupiter.api.Nested class In { @org.junit.jupiter.api.Test void deep() throws Exception { probe(); } }";

    protected override string Runner => "maven";

    protected override string[] Awkward => ["Add", "ReAdd", "q.Add", "ADD", "_x", "q.r.Add"];

    protected override int Many => 10;

    [Fact]
    public void A_pom_that_picks_its_own_classes_is_not_guessed_at()
    {
        SetUp(["A"]);
        Box.Write(
            "pom.xml",
            File.ReadAllText(Box["pom.xml"])
                .Replace(
                    "<version>2.22.3</version>",
                    "<configuration><includes><include>**/*Spec.java</include></includes></configuration>"
                )
        );
        Assert.Contains("pom.xml: this changes which classes Surefire runs", Box.Winnow("run").Expect(2).Error);
    }

    protected override void Write(string[] names)
    {
        Needs.Program("mvn");
        Needs.Require(
            Directory.Exists($"{Repository}/org/apache/maven/plugins/maven-surefire-plugin/2.22.3"),
            "Debian 12's libsurefire-java"
        );
        Box.Variables["MAVEN_OPTS"] = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xshare:auto";
        Box.Write(
            "pom.xml",
            """
            <project><modelVersion>4.0.0</modelVersion><groupId>g</groupId><artifactId>a</artifactId><version>1</version>
            <properties><maven.compiler.release>17</maven.compiler.release></properties>
            <dependencies><dependency><groupId>org.junit.jupiter</groupId><artifactId>junit-jupiter-engine</artifactId><version>debian</version></dependency></dependencies>
            <build><plugins>
              <plugin><artifactId>maven-compiler-plugin</artifactId><version>3.10.1</version></plugin>
              <plugin><artifactId>maven-resources-plugin</artifactId><version>3.3.0</version></plugin>
              <plugin><artifactId>maven-surefire-plugin</artifactId><version>2.22.3</version></plugin>
            </plugins></build></project>
            """
        );
        Box.Write(
            "src/test/java/p/BaseTest.java",
            """
            package p;
            public abstract class BaseTest {
              @org.junit.jupiter.api.Test void passes() {}
              public void probe() throws Exception {
                String name = getClass().getName().replaceAll("^p[.]|Test$", "");
                try (var log = new java.io.FileWriter(System.getenv("PROBE_LOG"), true)) { log.write(name + "\n"); }
                org.junit.jupiter.api.Assertions.assertNotEquals(name, System.getenv("PROBE_FAIL"), "asked to fail");
              }
            }
            """
        );
        Array.ForEach([.. names.Select(Id)], id =>
            Box.Write(
                $"src/test/java/{id.Replace('.', '/')}.java",
                $"package {id[..id.LastIndexOf('.')]}; public class {id[(id.LastIndexOf('.') + 1)..]} extends p.BaseTest {{ {Nested} }}"
            )
        );
    }

    protected override string Id(string name) => $"p.{name}Test";

    protected override string Adjust(string config) =>
        config.Replace("# args = [\"-Pci\"]", $"args = ['--offline', '-Dmaven.repo.local={Repository}']");

    protected override void Break() => Box.Write("src/main/java/Broken.java", "class Broken { int x = y; }");
}

/// <summary><see cref="DotnetTests"/> tries the other frameworks and Microsoft.Testing.Platform.</summary>
public sealed class DotnetConformance : Promises
{
    protected override string Runner => "dotnet";

    protected override string[] Awkward => ["add", "Add", "Größe", "add_more", "_", "__"];

    protected override int Many => 10;

    protected override void Write(string[] names)
    {
        Box.Write(
            "Cases.Tests.csproj",
            """
            <Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><TargetFramework>net10.0</TargetFramework><RunAnalyzers>false</RunAnalyzers></PropertyGroup><ItemGroup>
            <PackageReference Include="Microsoft.NET.Test.Sdk" Version="18.0.1"/><PackageReference Include="xunit" Version="2.9.3"/><PackageReference Include="xunit.runner.visualstudio" Version="3.1.5"/>
            </ItemGroup></Project>
            """
        );
        Box.Write(
            "Cases.cs",
            $$"""
            using static System.Environment;
            public class Cases {
              static void Probe(string name) { System.IO.File.AppendAllText(GetEnvironmentVariable("PROBE_LOG"), name + "\n"); Xunit.Assert.False(name == GetEnvironmentVariable("PROBE_FAIL"), "asked to fail"); }
              {{string.Concat(names.Select(name => $"[Xunit.Fact] public void {name}() => Probe({Quoted(name)});\n"))}}
            }
            """
        );
    }

    protected override string Id(string name) => $"Cases.{name}";

    protected override string Adjust(string config) => config.Replace("\nagents =", "\n# agents =");

    protected override void Break() => Box.Write("Broken.cs", "class Broken { int x = y; }");
}
