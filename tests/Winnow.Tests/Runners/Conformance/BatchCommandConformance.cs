namespace Winnow.Tests.Runners.Conformance;

public sealed class BatchCommandConformance : Promises
{
    private const string RunScript = """
        while IFS= read -r name; do
          printf '%s\n' "$name" >> log
          if [ "$name" = "$PROBE_FAIL" ]; then
            printf 'not ok - %s\n  ---\n  message: asked to fail\n  ...\n' "$name"
          else
            printf 'ok - %s\n' "$name"
          fi
        done < "$1" > "$2"
        echo "1..$(grep -c '' "$1")" >> "$2"
        """;

    protected override string Runner => "command";

    protected override string[] Awkward => ["add", "Add", "$(a) *", "{report}", "-x \"é\"", "-x"];

    protected override int SuiteSize => 1000;

    protected override void Write(string[] names)
    {
        Box.Write("tests.txt", string.Join('\n', names));
        Box.Write("run-tests", RunScript);
    }

    protected override string Adjust(string config) =>
        config.Replace("""run = ["./run-test", "{test}"]""", "batch = ['sh', 'run-tests', '{tests}', '{report}']");

    protected override string Id(string name) => name;

    protected override void Break() => Box.Write("run-tests", "echo does not build; exit 2");
}
