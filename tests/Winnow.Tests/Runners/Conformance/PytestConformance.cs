namespace Winnow.Tests.Runners.Conformance;

public sealed class PytestConformance : Promises
{
    protected override string Runner => "pytest";

    protected override string[] Awkward => ["add", "Add", "a b::c/[d]", "a b", "-k or *", "add more"];

    protected override int SuiteSize => 200;

    [Fact]
    public void The_tools_own_report_has_the_listed_ids()
    {
        string[] names = WriteSuite();
        Box.Program(Needs.Pytest(), "-m", "pytest", "--junitxml=r.xml").Expect(0);
        AssertReportHasIdsOf(names, "r.xml");
    }

    protected override void Write(string[] names)
    {
        string rows = string.Join(", ", names.Select(Quoted));
        string source = $"""
            import os, pytest

            @pytest.mark.parametrize("name", [{rows}])
            def test(name):
                with open(os.environ["PROBE_LOG"], "a") as log:
                    print(name, file=log)
                assert name != os.environ.get("PROBE_FAIL"), "asked to fail"
            """;
        Box.Write("test_p.py", source);
    }

    protected override string Id(string name) => $"test_p.py::test[{name}]";

    protected override string Adjust(string config) =>
        $"""
            runner = 'pytest'
            [pytest]
            command = ['{Needs.Pytest()}', '-m', 'pytest']
            """;

    protected override void Break() => Box.Write("test_q.py", "import no_such_module");
}
