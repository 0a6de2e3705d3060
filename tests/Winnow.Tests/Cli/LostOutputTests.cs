namespace Winnow.Tests.Cli;

/// <summary>Output that cannot be written: a full disk, a closed stream, a pipe with no reader.</summary>
public sealed class LostOutputTests : IDisposable
{
    /// <summary>Makes descriptor 4 a pipe whose reader has gone, and runs the arguments.</summary>
    private const string Script = """mkfifo pipe; exec 3<> pipe 4> pipe 3<&-; rm pipe; "$@" """;

    private readonly Sandbox _box = new();

    public LostOutputTests() => Needs.Require(OperatingSystem.IsLinux(), "Linux");

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("> /dev/full", "No space left on device")]
    [InlineData(">&-", "it is closed")]
    [InlineData(">&4", "its reader has closed the pipe")]
    public void A_command_whose_answer_is_lost_says_so(string redirection, string cause)
    {
        Finished help = Winnow(redirection, "--help").Expect(2);

        Assert.StartsWith($"error: standard output cannot be written: {cause}", help.Error);
    }

    [Theory]
    [InlineData("> /dev/full 2>&1", 1, 1)]
    [InlineData("<&- >&- 2>&-", 1, 1)]
    [InlineData("--json >&4 2>&4", 0, 2)]
    [InlineData("2> /dev/full", 0, 0)]
    [InlineData("--junit /dev/full", 0, 2)]
    [InlineData("--summary /dev/stdout >&-", 1, 2)]
    public void A_run_goes_on_and_stores_its_results(string redirection, int testCode, int runCode)
    {
        _box.Lab(["a", "b"], $"echo output; exit {testCode}");

        Winnow(redirection, "run").Expect(runCode);

        Assert.Equal(["a", "b"], _box.Recorded());
    }

    [Fact]
    public void A_closed_input_is_not_waited_for() =>
        Assert.Contains("closed", Winnow("<&-", "schedule", "-").Expect(2).Error);

    private Finished Winnow(string redirection, params string[] arguments) =>
        _box.Program("sh", ["-c", Script + redirection, "sh", .. Sandbox.Tool, .. arguments]);
}
