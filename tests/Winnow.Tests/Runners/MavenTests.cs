using System.Text;
using Winnow.Processes;
using Winnow.Runners.Maven;

namespace Winnow.Tests.Runners;

public sealed class MavenTests : IDisposable
{
    private const string TestAnnotation = "Lorg/junit/jupiter/api/Test;";
    private const string DisplayAnnotation = "Lorg/junit/jupiter/api/DisplayName;";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_poms_own_selection_holds_in_a_part_of_the_suite_and_a_crashed_fork_blames_its_class()
    {
        MavenProject.Write(
            _box,
            """
            <includes><include>**/*Spec.java</include></includes>
            <excludes><exclude>**/Manual*</exclude></excludes>
            <excludedGroups>hardware</excludedGroups>
            <runOrder>alphabetical</runOrder>
            """
        );
        WriteSource("ASpec");
        WriteSource("BSpec", body: "Runtime.getRuntime().halt(7);");
        WriteSource("CSpec");
        WriteSource("TaggedSpec", annotation: """@org.junit.jupiter.api.Tag("hardware")""");
        WriteSource("ManualSpec");
        WriteSource("PlainTest");
        WriteSource("ServerIT");
        Assert.Contains("'p.ServerIT'", _box.Winnow("init").Expect(0).Error);

        Finished run = _box.Winnow("run", "--json");

        Assert.Equal(["ASpec", "BSpec", "CSpec"], _box.Lines("log").Distinct());
        Assert.Equal(["p.BSpec"], run.Tests("failed"));
        Assert.Equal(["p.ASpec", "p.CSpec"], run.Tests("passed").Order());
        Assert.Equal(["p.TaggedSpec"], run.Tests("skipped"));
        Assert.Contains("Failsafe's integration tests: 'p.ServerIT'", run.Error);
    }

    [Fact]
    public void Results_come_from_the_reports_where_the_console_has_display_names()
    {
        WriteClass("CartTest", TestAnnotation, DisplayAnnotation, "A shopping cart");
        WriteClass("TaxTest", TestAnnotation);
        StandIn(
            """
            [INFO] Running A shopping cart
            [INFO] Running when empty
            [INFO] Tests run: 1, Failures: 0, Errors: 0, Skipped: 0, Time elapsed: 0.011 s -- in when empty
            [INFO] Tests run: 0, Failures: 0, Errors: 0, Skipped: 0, Time elapsed: 0.052 s -- in A shopping cart
            [INFO] Running Tax test
            [ERROR] Tests run: 1, Failures: 1, Errors: 0, Skipped: 0, Time elapsed: 0.009 s <<< FAILURE! -- in Tax test
            """,
            ("CartTest", """<testcase name="a" classname="when empty" time="0.01"/>"""),
            ("TaxTest", """<testcase name="b" classname="Tax test"><failure>expected 19</failure></testcase>""")
        );

        Finished run = _box.Winnow("run", "--json").Expect(1);

        Assert.Equal(["p.CartTest"], run.Tests("passed"));
        Assert.Equal(["p.TaxTest"], run.Tests("failed"));
        Assert.Contains("expected 19", run.Error);
        Assert.Equal("--batch-mode test -Dmaven.test.failure.ignore=true", _box.Lines("starts")[1]);
    }

    [Fact]
    public void A_failure_that_no_report_holds_is_not_green()
    {
        WriteClass("TaxTest", TestAnnotation);
        StandIn("[ERROR] Tests run: 1, Failures: 1, Errors: 0, Skipped: 0, Time elapsed: 1 s <<< FAILURE! -- in Tax");

        Assert.Contains("no report says in which class", _box.Winnow("run").Expect(3).Error);
    }

    [Fact]
    public void A_test_that_passes_in_Surefires_own_rerun_is_flaky()
    {
        WriteClass("TaxTest", TestAnnotation);
        StandIn(
            "[ERROR] Tests run: 1, Failures: 1, Errors: 0, Skipped: 0, Time elapsed: 1 s <<< FAILURE! -- in p.TaxTest",
            ("TaxTest", """<testcase name="b" classname="p.TaxTest"><flakyFailure message="x"/></testcase>""")
        );
        _box.Write(".mvn/maven.config", "-Dsurefire.rerunFailingTestsCount=2");

        Assert.Equal(["p.TaxTest"], _box.Winnow("run", "--json").Expect(0).Tests("flaky"));
    }

    [Fact]
    public void A_pom_whose_tests_are_not_its_classes_is_not_guessed_at()
    {
        StandIn("");
        _box.Write("pom.xml", MavenProject.Pom("<suiteXmlFiles><file>testng.xml</file></suiteXmlFiles>"));

        Assert.Contains("pom.xml: this changes which classes Surefire runs", _box.Winnow("run").Expect(2).Error);
    }

    [Theory]
    [InlineData("", "", "p.ATest p.TestB")]
    [InlineData("<excludes><exclude>**/Test*.java</exclude></excludes>", "", "p.ATest p.ATest$InTest")]
    [InlineData("<includes><include>%regex[.*Spec.*], p/A*</include></includes>", "", "p.ATest p.ASpec p.AIT")]
    [InlineData("<includes><include>${kind}</include></includes>", "-Dkind=*Spec", "p.ASpec")]
    [InlineData("", "-P slow", "p.ATest p.TestB p.AIT")]
    [InlineData("", "-Dtest=A*,!*IT", "p.ATest p.ASpec")]
    public void Classes_are_picked_as_Surefire_picks_them(string surefire, string config, string expected)
    {
        const string Profile = """
            <profiles><profile><id>slow</id><build><plugins><plugin>
              <artifactId>maven-surefire-plugin</artifactId>
              <configuration><includes><include>**/*IT.java</include></includes></configuration>
            </plugin></plugins></build></profile></profiles>
            """;
        _box.Write("pom.xml", MavenProject.Pom(surefire, $"<modules><module>m</module></modules>{Profile}"));
        _box.Write("m/pom.xml", "<project><parent><artifactId>a</artifactId></parent><name>&oslash;</name></project>");
        _box.Write(".mvn/maven.config", config);
        var options = new MavenOptions(new Launch(["mvn"], _box.Root));

        var module = new SurefireSettings(MavenModule.FindAll(_box.Root)[1], options);

        string[] classes = ["p.ATest", "p.ATest$InTest", "p.TestB", "p.ASpec", "p.AIT"];
        Assert.Equal(expected.Split(' '), classes.Where(module.Picks));
    }

    private void WriteSource(string name, string annotation = "", string body = "") =>
        _box.Write(
            $"src/test/java/p/{name}.java",
            $$"""
            package p;

            {{annotation}} class {{name}} {
              @org.junit.jupiter.api.Test
              void runs() throws Exception {
                try (var log = new java.io.FileWriter("log", true)) {
                  log.write("{{name}}\n");
                }
                {{body}}
              }
            }
            """
        );

    /// <summary>Writes as much of a class file as winnow reads: a pool of short texts, and the access flags.</summary>
    private void WriteClass(string name, params string[] texts)
    {
        const byte TextTag = 1;
        IEnumerable<byte> pool = texts.SelectMany(text =>
            (byte[])[TextTag, 0, (byte)text.Length, .. Encoding.UTF8.GetBytes(text)]
        );
        byte[] bytes = [0xCA, 0xFE, 0xBA, 0xBE, 0, 0, 0, 0, 0, (byte)(texts.Length + 1), .. pool, 0, 0];
        File.WriteAllBytes(_box.Write($"target/test-classes/p/{name}.class", ""), bytes);
    }

    /// <summary>A Maven that writes and prints what Surefire 3.5.4 does, which Debian does not have.</summary>
    private void StandIn(string console, params (string Class, string Cases)[] reports)
    {
        Needs.Shell();
        _box.Write("pom.xml", MavenProject.Pom(""));
        _box.Write("console", console + "\n");
        Directory.CreateDirectory(_box["reports"]);
        foreach ((string name, string cases) in reports)
        {
            _box.Write($"reports/TEST-p.{name}.xml", $"""<testsuite name="p.{name}" time="0.05">{cases}</testsuite>""");
        }

        // A file's time can lag the clock by a tick.
        _box.Write(
            "mvnw",
            """
            echo "$@" >> starts
            [ "$2" = test ] || exit 0
            sleep 0.05
            cp -r reports target/surefire-reports
            cat console
            """
        );
        _box.Winnow("init").Expect(0);
    }
}
