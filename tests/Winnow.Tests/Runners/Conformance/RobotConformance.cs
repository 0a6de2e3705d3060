using Winnow.Processes;

namespace Winnow.Tests.Runners.Conformance;

/// <summary>
/// With the real <c>robot</c> if it is on the path, and else with the stand-in in tests/fixtures/robot.
/// </summary>
public sealed class RobotConformance : Promises
{
    private const string ProbeLibrary = """
        import os

        def probe(name):
            with open(os.environ['PROBE_LOG'], 'a', encoding='utf-8') as log:
                print(name, file=log)
            assert name != os.environ.get('PROBE_FAIL'), 'asked to fail'

        """;

    protected override string Runner => "robot";

    protected override string[] Awkward => ["Log In", "log_in", "Rows [1] *", "Rows 1 x", "v1.2 Größe?", "v1.2 Größe!"];

    protected override void Write(string[] names)
    {
        Box.Write("probe.py", ProbeLibrary);
        Box.Write("suites/cases.robot", "*** Test Cases ***\n" + string.Concat(names.Select(TestCase)));
    }

    protected override string Id(string name) => $"Suites.Cases.{name}";

    protected override string Adjust(string config)
    {
        Needs.Program("python3");
        if (Launch.Which("robot", ".") is not null)
        {
            Box.Variables["PYTHONPATH"] = "";
            return config;
        }

        Box.Variables["PYTHONPATH"] = Path.Join(Sandbox.Repository, "tests", "fixtures", "robot");
        return config.Replace("# command = [\"python\",", "command = [\"python3\",");
    }

    protected override void Break() => Box.Write("suites/lost.robot", "*** Tset Cases ***\nLost\n    Fail\n");

    private static string TestCase(string name) =>
        $$"""
            {{name}}
                Import Library    ${CURDIR}/../probe.py
                Run Keyword    Probe    {{name}}

            """;
}
