using Winnow.Text;

namespace Winnow.Tests.Impact;

public sealed class KinshipTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void A_budget_goes_to_other_likely_tests_before_more_cases_of_the_likeliest()
    {
        string[] cases = [.. Enumerable.Range(1, 6).Select(number => $"test_a.py::test_many[{number}]")];
        string[] ids = [.. cases, "test_b.py::test_lone", "test_b.py::test_other"];
        _box.Write("cart.py", "def total():\n    return 1\n");
        _box.Write("test_a.py", "def test_many(n):\n    total()\n");
        _box.Write("test_b.py", "def test_lone():\n    total(a, b, c, d)\ndef test_other():\n    label()\n");
        _box.Write("ids", string.Join('\n', ids));
        _box.Remember("1", [.. ids.Select(id => (id, "passed", 1.0))]);
        _box.CommitFiles();
        _box.Replace("cart.py", "1", "1 + extra");

        Finished plan = _box.Winnow("plan", "--tests", "ids", "--since", "HEAD", "--budget", "25%", "--json").Expect(0);

        Dictionary<string, double?> chances = plan
            .Json.Items("tests")
            .ToDictionary(test => test.Text("id")!, test => test.Number("chance"));
        string likeliest = Assert.Single(chances.Keys.Intersect(cases));
        Assert.True(chances[likeliest] > chances["test_b.py::test_lone"]);
    }
}
