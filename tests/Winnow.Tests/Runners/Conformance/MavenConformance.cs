namespace Winnow.Tests.Runners.Conformance;

public sealed class MavenConformance : Promises
{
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

    protected override void Write(string[] names)
    {
        MavenProject.Write(Box);
        Box.Write("src/test/java/p/BaseTest.java", BaseClass);
        foreach (string id in names.Select(Id))
        {
            Box.Write($"src/test/java/{id.Replace('.', '/')}.java", TestClass(id));
        }
    }

    protected override string Id(string name) => $"p.{name}Test";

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
