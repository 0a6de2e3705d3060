namespace Winnow.Tests.Reporting;

/// <summary>
/// The report on a project of eight tests and two agents, made at first use. It has two imported cycles and three
/// runs. One test always fails, one is flaky, and one is too long for the budget.
/// </summary>
public sealed class SampleReport : IDisposable
{
    /// <summary>The name of the failing test, of an agent and of the last cycle. Pages must show it as text.</summary>
    public const string Hostile = "</script></title></style><marquee><img src=x onerror=alert(1)>&amp;<!--";

    private readonly Sandbox _box = new();
    private readonly Lazy<string> _file;

    public SampleReport() => _file = new(Create);

    public string File => _file.Value;

    public void Dispose() => _box.Dispose();

    private static (string Test, string Outcome, double Seconds) ImportedResult(string test)
    {
        string outcome = test == Hostile ? "failed" : "passed";
        double seconds = test == "long" ? 9000 : 1;
        return (test, outcome, seconds);
    }

    private string Create()
    {
        const string Script = """case $1 in \<*) echo "$1"; exit 1;; flaky) ! mkdir once;; esac""";
        const string Settings = $$"""
            agent = [{ name = 'a' }, { name = '{{Hostile}}', tags = ['x'] }]
            rule = [{ match = 't001', needs = ['x'] }]
            """;
        string[] tests = [Hostile, "flaky", "long", new string('w', 300), .. ScriptLab.Named("t", 4)];
        _box.Lab(tests, Script, Settings);
        _box.Remember("1", tests.Select(ImportedResult));
        _box.Remember("2", tests.Select(ImportedResult));
        foreach (string cycle in new[] { "3", "4", Hostile })
        {
            _box.Winnow("run", "--budget", "1m", "--retries", "1", "--cycle", cycle).Expect(1);
        }

        _box.Winnow("report").Expect(0);
        return _box["winnow-report.html"];
    }
}
