namespace Winnow.Tests.History;

/// <summary>A test keeps its history where a tool or an earlier release spelt its id in another way.</summary>
public sealed class RespeltIdTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("""A.Shows("\ud83d\ude15")""", """A.Shows("😕")""")]
    [InlineData("A.One (18205c0123456789abcdef0123456789abcdef01)", "A.One")]
    public void A_failure_under_the_other_spelling_is_known(string stored, string listed)
    {
        _box.Remember("1", [(stored, "failed", 1)]);
        _box.Write("tests.txt", listed);

        Finished plan = _box.Winnow("plan", "--tests", "tests.txt", "--json").Expect(0);

        Assert.Equal(listed, Assert.Single(plan.Json.GetProperty("failing").EnumerateArray()).GetString());
    }
}
