namespace Winnow.Tests.Runners.Conformance;

public sealed class CommandConformance : Promises
{
    protected override string Runner => "command";

    protected override string[] Awkward => ["add", "Add", "$(a) *", "a", "-x \"é\"", "-x"];

    protected override int Many => 20;

    protected override void Write(string[] names)
    {
        Box.Write("tests.txt", string.Join('\n', names));
        Box.Program(
                "chmod",
                "+x",
                Box.Write(
                    "run-test",
                    "#!/bin/sh\nprintf '%s\\n' \"$1\" >> log; [ \"$1\" != \"$PROBE_FAIL\" ] || { echo asked to fail; exit 1; }"
                )
            )
            .Expect(0);
    }

    protected override string Id(string name) => name;

    protected override void Break() => File.Delete(Box["tests.txt"]);
}

public sealed class PytestConformance : Promises
{
    protected override string Runner => "pytest";

    protected override string[] Awkward => ["add", "Add", "a b::c/[d]", "a b", "-k or *", "add more"];

    protected override int Many => 200;

    protected override void Write(string[] names) =>
        Box.Write(
            "test_p.py",
            $"""
            import os, pytest
            @pytest.mark.parametrize("name", [{string.Join(", ", names.Select(Quoted))}])
            def test(name):
                with open(os.environ["PROBE_LOG"], "a") as log:
                    print(name, file=log)
                assert name != os.environ.get("PROBE_FAIL"), "asked to fail"
            """
        );

    protected override string Id(string name) => $"test_p.py::test[{name}]";

    protected override string Adjust(string config) =>
        $"runner = 'pytest'\n[pytest]\ncommand = ['{Needs.Pytest()}', '-m', 'pytest']";

    protected override void Break() => Box.Write("test_q.py", "import no_such_module");

    protected override string RunBare() => Writes("r.xml", Needs.Pytest(), "-m", "pytest", "--junitxml=r.xml");
}

/// <summary>With the real <c>robot</c> if it is on the path, and else with the stand-in in tests/fixtures/robot.</summary>
public sealed class RobotConformance : Promises
{
    protected override string Runner => "robot";

    protected override string[] Awkward => ["Log In", "log_in", "Rows [1] *", "Rows 1 x", "v1.2 Größe?", "v1.2 Größe!"];

    protected override void Write(string[] names)
    {
        Box.Write(
            "probe.py",
            "import os\ndef probe(name):\n    with open(os.environ['PROBE_LOG'], 'a', encoding='utf-8') as log:\n        print(name, file=log)\n    assert name != os.environ.get('PROBE_FAIL'), 'asked to fail'\n"
        );
        Box.Write(
            "suites/cases.robot",
            "*** Test Cases ***\n"
                + string.Concat(
                    names.Select(name =>
                        $"{name}\n    Import Library    ${{CURDIR}}/../probe.py\n    Run Keyword    Probe    {name}\n"
                    )
                )
        );
    }

    protected override string Id(string name) => $"Suites.Cases.{name}";

    protected override string Adjust(string config)
    {
        Needs.Program("python3");
        bool real = Winnow.Processes.Launch.Which("robot", ".") is not null;
        Box.Variables["PYTHONPATH"] = real ? "" : Path.Join(Sandbox.Repository, "tests", "fixtures", "robot");
        return real ? config : config.Replace("# command = [\"python\",", "command = [\"python3\",");
    }

    protected override void Break() => Box.Write("suites/lost.robot", "*** Tset Cases ***\nLost\n    Fail\n");
}

public sealed class JestConformance() : NodeConformance("jest", "const fs = require('fs');");

public sealed class VitestConformance()
    : NodeConformance("vitest", "import fs from 'fs'; import { test } from 'vitest';")
{
    protected override string Adjust(string config) =>
        config.Replace("# args = [\"--project=unit\"]", "args = [\"--no-isolate\"]");
}

public abstract class NodeConformance(string tool, string imports) : Promises
{
    protected override string Runner => tool;

    protected override string[] Awkward => ["a", "data", "[id] (é)+", "i", "-x/a", "A"];

    protected override int Many => 8;

    protected override int ExitCodeOfBrokenBuild => 1;

    protected override void Write(string[] names)
    {
        string modules = Path.Join(Sandbox.Repository, "tests", "fixtures", "node", "node_modules");
        Needs.Require(Directory.Exists(modules), "npm install in tests/fixtures/node");
        Directory.CreateSymbolicLink(Box["node_modules"], modules);
        Box.Write("package.json", $$"""{ "devDependencies": { "{{tool}}": "*" } }""");
        Array.ForEach(names, name => Box.Write(
                Id(name),
                $$"""
                {{imports}}
                test.skip('later', () => {});
                test('same title', () => {
                  fs.appendFileSync(process.env.PROBE_LOG, {{Quoted(name)}} + '\n');
                  if (process.env.PROBE_FAIL === {{Quoted(name)}}) throw new Error('asked to fail');
                });
                """
            ));
    }

    protected override string Id(string name) => $"{name}.test.js";

    protected override void Break() => Box.Write("broken.test.js", "this is not JavaScript");
}
