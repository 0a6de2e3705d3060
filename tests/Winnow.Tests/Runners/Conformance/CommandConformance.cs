namespace Winnow.Tests.Runners.Conformance;

public sealed class CommandConformance : Promises
{
    private const string RunScript = """
        #!/bin/sh
        printf '%s\n' "$1" >> log
        if [ "$1" = "$PROBE_FAIL" ]; then
          echo asked to fail
          exit 1
        fi
        """;

    protected override string Runner => "command";

    protected override string[] Awkward => ["add", "Add", "$(a) *", "a", "-x \"é\"", "-x"];

    protected override int SuiteSize => 20;

    protected override void Write(string[] names)
    {
        Box.Write("tests.txt", string.Join('\n', names));
        string script = Box.Write("run-test", RunScript);
        Box.Program("chmod", "+x", script).Expect(0);
    }

    protected override string Id(string name) => name;

    protected override void Break() => File.Delete(Box["tests.txt"]);
}
