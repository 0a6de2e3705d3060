using System.Text.Json;
using Winnow.Coverage;

namespace Winnow.Tests.Covering;

public sealed class CoverFileTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("c.csv", "test,requirement\n1,a\n2,a\n2,b\n3,c\n", 2)]
    [InlineData("c.csv", "test;cost;a;b;c\n1;1;x;;\n2;1,5;1;1;0\n3;2;no;no;yes\n", 3.5)]
    [InlineData("c.txt", "# lines\n1: f.c:1\n2: f.c:1 f.c:2\n3: f.c:3\n", 2)]
    [InlineData("c.txt", "3 3\n1 2 4\n2 1 2\n1 2\n1 3\n", 6)]
    public void Every_layout_is_read(string name, string content, double cost)
    {
        string path = _box.Write(name, content);

        JsonElement answer = _box.Winnow("cover", path, "--json").Expect(0).Json;

        Assert.Equal(["2", "3"], answer.GetProperty("selected").EnumerateArray().Select(test => test.GetString()));
        Assert.Equal(cost, answer.GetProperty("cost").GetDouble());
        Assert.Equal("optimal", answer.GetProperty("status").GetString());
    }

    [Theory]
    [InlineData("test,a,b\nt,1,0\n", ":1: no test that can run covers")]
    [InlineData("test,a\nt,1\nu,maybe\n", ":3: 'maybe' under 'a' is neither")]
    [InlineData("test,item,cost\nt,a,1\nt,b,2\n", ":3: 't' cannot cost 2")]
    [InlineData("1 2\n1 1\n1 3\n", ":3: '3' is out of place")]
    [InlineData("t: a\nno label\n", ":2: the line names no test")]
    public void Bad_input_names_the_line(string content, string message)
    {
        string path = _box.Write("c", content);

        InputException error = Assert.Throws<InputException>(() =>
            CoverageFiles.ReadCover(path, Assert.Fail).Pose(_ => 1)
        );

        Assert.Contains(message, error.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("test,item,cost\nt,a,1\nu,b,2.5\n")]
    [InlineData("tests/a.py::t: a b\nu: c\n")]
    [InlineData("3 3\n1 2 4\n2 1 2\n1 2\n1 3\n")]
    public void Damage_gives_an_error_or_an_answer(string sample) =>
        Laws.SurvivesDamage(sample, path => CoverageFiles.ReadCover(path, _ => { }).Pose(_ => 1));
}
