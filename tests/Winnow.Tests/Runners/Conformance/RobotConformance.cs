namespace Winnow.Tests.Runners.Conformance;

/// <summary>Where <c>robot</c> is not on the path at build time, this is compiled but not run.</summary>
#if HAS_ROBOT
public sealed class RobotConformance : Promises
#else
public abstract class RobotConformance : Promises
#endif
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

    protected override int SuiteSize => 200;

    [Fact]
    public void The_tools_own_report_has_the_listed_ids()
    {
        string[] names = WriteSuite();
        Box.Program("robot", "--quiet", "--log", "NONE", "suites").Expect(0);
        AssertReportHasIdsOf(names, "output.xml");
    }

    protected override void Write(string[] names)
    {
        Needs.Program("robot");
        Box.Write("probe.py", ProbeLibrary);
        Box.Write("suites/cases.robot", "*** Test Cases ***\n" + string.Concat(names.Select(TestCase)));
    }

    protected override string Id(string name) => $"Suites.Cases.{name}";

    protected override void Break() => Box.Write("suites/lost.robot", "*** Tset Cases ***\nLost\n    Fail\n");

    private static string TestCase(string name) =>
        $$"""
            {{name}}
                Import Library    ${CURDIR}/../probe.py
                Run Keyword    Probe    {{name}}

            """;
}
