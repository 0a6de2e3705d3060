namespace Winnow.Tests.Runners.Conformance;

/// <summary>The tests are in an inner module, and print without ending their lines.</summary>
public sealed class GoConformance : Promises
{
    private const string SourceHead = """
        package p

        import (
            "os"
            "testing"
        )

        func TestMain(m *testing.M) {
            os.Stdout.WriteString("starting TestMain\nwith no newline ")
            os.Exit(m.Run())
        }

        func BenchmarkNot(b *testing.B) {}

        func probe(t *testing.T, name string) {
            log, _ := os.OpenFile(os.Getenv("PROBE_LOG"), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644)
            log.WriteString(name + "\n")
            log.Close()
            if name == "Add" || name == "ADD" {
                os.Stdout.WriteString("nor here")
                return
            }
            t.Run("a sub/test", func(t *testing.T) {
                t.Parallel()
                if name == os.Getenv("PROBE_FAIL") {
                    t.Fatal("asked to fail")
                }
            })
        }

        """;

    protected override string Runner => "go";

    protected override string[] Awkward => ["Add", "AddMore", "Größe", "ADD", "_x", "_x_"];

    protected override int SuiteSize => 200;

    [Fact]
    public void The_tools_own_report_has_the_listed_ids()
    {
        string[] names = WriteSuite();
        Finished goTest = Box.Program("sh", "-c", "cd inner && go test -json ./...").Expect(0);
        Box.Write("r.json", goTest.Out);
        AssertReportHasIdsOf(names, "r.json");
    }

    protected override void Write(string[] names)
    {
        Needs.Program("go");
        Box.Write("go.mod", "module example.org/m.v2\n\ngo 1.19\n");
        Box.Write("empty/empty.go", "package empty\n");
        Box.Write("tools/go.mod", "module tools\n");
        Box.Write("inner/go.mod", "module example.org/inner\n\ngo 1.19\n");
        Box.Write("inner/p/p_test.go", SourceHead + string.Concat(names.Select(TestFunction)));
    }

    protected override string Id(string name) => $"example.org/inner/p.Test{name}";

    protected override void Break() => Box.Write("q/q_test.go", "package q\nvar x int = y\n");

    private static string TestFunction(string name) =>
        $"func Test{name}(t *testing.T) {{ probe(t, {Quoted(name)}) }}\n";
}
