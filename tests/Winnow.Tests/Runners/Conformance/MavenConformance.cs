namespace Winnow.Tests.Runners.Conformance;

/// <summary>With Debian's own repository of Maven plugins, so that nothing is downloaded.</summary>
public sealed class MavenConformance : Promises
{
    private const string Repository = "/usr/share/maven-repo";
    private const string SurefireVersion = "2.22.3";

    private const string Pom = $"""
        <project>
          <modelVersion>4.0.0</modelVersion>
          <groupId>g</groupId>
          <artifactId>a</artifactId>
          <version>1</version>
          <properties><maven.compiler.release>17</maven.compiler.release></properties>
          <dependencies>
            <dependency>
              <groupId>org.junit.jupiter</groupId>
              <artifactId>junit-jupiter-engine</artifactId>
              <version>debian</version>
            </dependency>
          </dependencies>
          <build>
            <plugins>
              <plugin><artifactId>maven-compiler-plugin</artifactId><version>3.10.1</version></plugin>
              <plugin><artifactId>maven-resources-plugin</artifactId><version>3.3.0</version></plugin>
              <plugin><artifactId>maven-surefire-plugin</artifactId><version>{SurefireVersion}</version></plugin>
            </plugins>
          </build>
        </project>
        """;

    private const string BaseClass = """
        package p;

        public abstract class BaseTest {
          @org.junit.jupiter.api.Test
          void passes() {}

          public void probe() throws Exception {
            String name = getClass().getName().replaceAll("^p[.]|Test$", "");
            try (var log = new java.io.FileWriter(System.getenv("PROBE_LOG"), true)) {
              log.write(name + "\n");
            }
            org.junit.jupiter.api.Assertions.assertNotEquals(name, System.getenv("PROBE_FAIL"), "asked to fail");
          }
        }
        """;

    protected override string Runner => "maven";

    protected override string[] Awkward => ["Add", "ReAdd", "q.Add", "ADD", "_x", "q.r.Add"];

    protected override int SuiteSize => 10;

    [Fact]
    public void A_pom_that_picks_its_own_classes_is_not_guessed_at()
    {
        const string OwnIncludes =
            "<configuration><includes><include>**/*Spec.java</include></includes></configuration>";
        SetUp(["A"]);
        Box.Write("pom.xml", Pom.Replace($"<version>{SurefireVersion}</version>", OwnIncludes));

        Finished run = Box.Winnow("run").Expect(2);

        Assert.Contains("pom.xml: this changes which classes Surefire runs", run.Error);
    }

    protected override void Write(string[] names)
    {
        string surefire = $"{Repository}/org/apache/maven/plugins/maven-surefire-plugin/{SurefireVersion}";
        Needs.Program("mvn");
        Needs.Require(Directory.Exists(surefire), "Debian 12's libsurefire-java");
        Box.Variables["MAVEN_OPTS"] = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xshare:auto";
        Box.Write("pom.xml", Pom);
        Box.Write("src/test/java/p/BaseTest.java", BaseClass);
        foreach (string id in names.Select(Id))
        {
            Box.Write($"src/test/java/{id.Replace('.', '/')}.java", TestClass(id));
        }
    }

    protected override string Id(string name) => $"p.{name}Test";

    protected override string Adjust(string config) =>
        config.Replace("# args = [\"-Pci\"]", $"args = ['--offline', '-Dmaven.repo.local={Repository}']");

    protected override void Break() => Box.Write("src/main/java/Broken.java", "class Broken { int x = y; }");

    /// <summary>A class that inherits one test, and probes in a nested class.</summary>
    private static string TestClass(string fullName)
    {
        int lastDot = fullName.LastIndexOf('.');
        string package = fullName[..lastDot];
        string name = fullName[(lastDot + 1)..];
        return $$"""
            package {{package}};

            public class {{name}} extends p.BaseTest {
              @org.junit.jupiter.api.Nested
              class In {
                @org.junit.jupiter.api.Test
                void deep() throws Exception {
                  probe();
                }
              }
            }
            """;
    }
}
