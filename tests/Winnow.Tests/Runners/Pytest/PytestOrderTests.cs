using Winnow.Model;

namespace Winnow.Tests.Runners.Pytest;

/// <summary>Units, imposed orders, and ids that no two processes share.</summary>
public sealed class PytestOrderTests : IAsyncDisposable
{
    private const string Plain = "def test(): pass";

    /// <summary>Each process gives the cases other ids, and has the failing one in another place.</summary>
    private const string Volatile = """
        import os, pytest, uuid

        open('processes', 'a').write('x')
        BROKEN = os.path.getsize('processes') % 3

        @pytest.mark.parametrize('n', range(3), ids=lambda n: str(uuid.uuid4()))
        def test(n): assert n != BROKEN

        @pytest.mark.parametrize('n', [1000 + n for n in range(2)])
        def test_steady(n): pass
        """;

    private readonly PytestProject _project = new();

    private Sandbox Box => _project.Box;

    public ValueTask DisposeAsync() => _project.DisposeAsync();

    [Fact]
    public async Task Files_that_marks_tie_together_share_a_unit()
    {
        Needs.Pytest("pytest_order");
        Box.Write("test_a.py", Marked("order(2)"));
        Box.Write("test_b.py", Marked("order(1)"));
        Box.Write("test_c.py", Marked("order(after='test_d.py::test')"));
        Box.Write("test_d.py", Plain);
        Box.Write("test_e.py", Marked("dependency(name='login')"));
        Box.Write("test_f.py", Marked("dependency(depends=['login'], scope='session')"));
        Box.Write("test_g.py", Plain);

        IReadOnlyList<ListedTest> suite = await _project.ListAsync();

        Assert.Equal("aacceeg", UnitLetters(suite));
        Assert.All(suite, test => Assert.True(test.KeepsPlace));
    }

    [Fact]
    public async Task Files_that_conftest_moves_share_a_unit_and_no_process_runs_backwards()
    {
        const string SwapsFirstTwo = """
            def pytest_collection_modifyitems(items):
                items[0], items[1] = items[1], items[0]

            def pytest_sessionstart():
                open('sessions', 'a').write('x\n')
            """;
        Box.Write("conftest.py", SwapsFirstTwo);
        Array.ForEach(["test_a.py", "test_b.py", "test_c.py"], file => Box.Write(file, Plain));

        Assert.Equal("aac", UnitLetters(await _project.ListAsync()));

        await _project.RunAsync(["test_a.py::test"]);
        await _project.RunAsync(["test_c.py::test"]);
        Assert.Single(Box.Lines("sessions"));
        await _project.RunAsync(["test_b.py::test"]);
        Assert.Equal(2, Box.Lines("sessions").Length);
    }

    [Theory]
    [InlineData("def test(): pass", false)]
    [InlineData("def test(backend): pass", true)]
    [InlineData("import pytest\n@pytest.mark.django_db(transaction=True)\ndef test(): pass", true)]
    public async Task Files_keep_their_place_where_their_order_matters_in_a_process(string source, bool keepsPlace)
    {
        Needs.Pytest("pytest_django");
        Box.Write("conftest.py", "import pytest\n@pytest.fixture(scope='session', params='xy')\ndef backend(): pass");
        Box.Write("test_a.py", source);
        Box.Write("test_b.py", source);

        IReadOnlyList<ListedTest> suite = await _project.ListAsync();

        Assert.All(suite, test => Assert.Equal(keepsPlace, test.KeepsPlace));
        Assert.Equal(2, suite.DistinctBy(test => test.Unit).Count());
    }

    [Fact]
    public async Task A_failing_case_whose_id_changes_fails_in_every_process()
    {
        Box.Write("test_v.py", Volatile);
        string[] ids = [.. (await _project.ListAsync(agents: 2)).Select(test => test.Id.Text)];

        List<TestResult> first = await _project.RunAsync(ids, agent: 1);
        TestId failed = Assert.Single(first, result => result.Outcome == Outcome.Failed).Test;
        List<TestResult> alone = await _project.RunAsync([failed.Text], agent: 1, fresh: true);
        List<TestResult> together = await _project.RunAsync(ids, agent: 1, fresh: true);

        Assert.Equal(Outcome.Failed, Assert.Single(alone).Outcome);
        Assert.Equal(ids.Order(), together.Select(result => result.Test.Text).Order());
        Assert.Equal(failed, Assert.Single(together, result => result.Outcome == Outcome.Failed).Test);
    }

    [Fact]
    public void Shards_know_a_function_whose_ids_change_as_one_test()
    {
        Box.Write("test_v.py", Volatile);
        _project.Configure();

        Finished plan = Box.Winnow("plan", "--shards", "1", "--out", "plan.json", "--json").Expect(0);
        Finished shard = Box.Winnow("run", "--plan", "plan.json", "--shard", "1/1", "--json").Expect(1);

        Assert.Contains("test_v.py::test_steady[1001]", plan.Tests());
        Assert.Equal(["test_v.py::test"], shard.Tests("failed"));
    }

    [Fact]
    public async Task Every_process_has_one_hash_seed_and_one_seed_for_a_random_order()
    {
        const string Conftest = """
            def pytest_addoption(parser):
                parser.addoption('--randomly-seed', default='default')

            def pytest_configure(config):
                print(hash('a'), config.option.randomly_seed, file=open('seeds', 'a'))
            """;
        Box.Write("conftest.py", Conftest);
        Box.Write("test_a.py", Plain);
        Box.Variables["PYTHONHASHSEED"] = "random";

        await _project.RunAllAsync();
        await _project.RunAsync(["test_a.py::test"], fresh: true);

        Assert.Matches(@"^-?\d+ \d+$", Assert.Single(Box.Lines("seeds").Distinct()));
    }

    private static string Marked(string mark) => $"import pytest\n@pytest.mark.{mark}\n{Plain}";

    /// <summary>The letter in the name of each file's unit, in the order of the files' own names.</summary>
    private static string UnitLetters(IEnumerable<ListedTest> suite) =>
        string.Concat(suite.OrderBy(test => test.Id).Select(test => test.Unit!["test_".Length]));
}
