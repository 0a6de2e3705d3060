using CsCheck;
using Winnow.Runners.Maven;

namespace Winnow.Tests.Text;

/// <summary>Files that are too deep, too large or too damaged to read.</summary>
public sealed class InputLimitTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("schedule", "p.json", "{\"tests\":", "[", "1}")]
    [InlineData("schedule", "p.pl", "test(a, ", "[", "1}")]
    [InlineData("record", "r.xml", "<robot>", "<suite>", "1}")]
    [InlineData("record", "r.xml", "<testsuites>", "<testsuite>", "1}")]
    [InlineData("plan --config", "w.toml", "rule = ", "[", "1}")]
    [InlineData("plan --config", "w.toml", "rule = ", "{a=", "1}")]
    [InlineData("plan --config", "w.toml", "a", ".a", " = 1")]
    [InlineData("tones --threshold 1 --measure v(a) --", "n.cir", "title\nV1 a 0 AC 1\nR1 a 0 {", "(", "1}")]
    public void Endless_nesting_is_refused(string command, string file, string start, string opening, string end)
    {
        string nesting = string.Concat(Enumerable.Repeat(opening, 200_000));
        _box.Write(file, start + nesting + end);

        Finished run = _box.Winnow([.. command.Split(' '), file]).Expect(2);

        Assert.StartsWith($"error: {file}:", run.Error);
    }

    [Fact]
    public void A_file_too_large_to_hold_is_refused_unread()
    {
        using (FileStream file = File.Create(_box["p.json"]))
        {
            file.SetLength(600_000_000);
        }

        Finished run = _box.Winnow("schedule", "p.json").Expect(2);

        Assert.Contains("p.json: this is larger than 512 MB", run.Error);
    }

    [Fact]
    public void A_damaged_class_file_gives_an_answer_or_a_clear_error()
    {
        Gen<byte[]> contents = Gen.Byte[0, 20].Array[0, 60];

        contents.Holds(bytes =>
        {
            File.WriteAllBytes(_box["A.class"], bytes);
            Exception? error = Record.Exception(() => JavaClass.Read(_box["A.class"]));
            Assert.True(error is null or InputException);
        });
    }
}
