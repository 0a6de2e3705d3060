namespace Winnow.Tests.Runners;

/// <summary>A project on Debian's own repository of Maven plugins, so that nothing is downloaded.</summary>
internal static class MavenProject
{
    private const string Repository = "/usr/share/maven-repo";
    private const string SurefireVersion = "2.22.3";

    /// <summary>Writes the POM, with this configuration for Surefire, and Maven's options.</summary>
    public static void Write(Sandbox box, string surefire = "")
    {
        string plugin = $"{Repository}/org/apache/maven/plugins/maven-surefire-plugin/{SurefireVersion}";
        Needs.Program("mvn");
        Needs.Require(Directory.Exists(plugin), "Debian 12's libsurefire-java");
        box.Variables["MAVEN_OPTS"] = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -Xshare:auto";
        box.Write(".mvn/maven.config", $"--offline\n-Dmaven.repo.local={Repository}\n");
        box.Write("pom.xml", Pom(surefire));
    }

    public static string Pom(string surefire, string more = "") =>
        $"""
            <project xmlns="http://maven.apache.org/POM/4.0.0">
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
                  <plugin>
                    <artifactId>maven-surefire-plugin</artifactId>
                    <version>{SurefireVersion}</version>
                    <configuration>{surefire}</configuration>
                  </plugin>
                </plugins>
              </build>
              {more}
            </project>
            """;
}
