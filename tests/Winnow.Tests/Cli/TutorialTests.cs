using System.Text.RegularExpressions;

namespace Winnow.Tests.Cli;

/// <summary>
/// Types each tutorial's commands into one shell, and compares what they print with the page. Times never count. Where
/// the page leaves lines out, those that it shows may come in any order. Other numbers count too, except those
/// of a budget, a chance or a lab's schedule, which depend on the times.
/// </summary>
public sealed partial class TutorialTests : IDisposable
{
    private const string Omission = "...";
    private const string Separator = "-- the next command --";

    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_tutorial_shows_what_its_commands_print()
    {
        Needs.Pytest();
        Needs.Program("git");
        AssertPageIsCurrent("tutorial.md", example: "shop");
    }

    [Fact]
    public void The_labs_tutorial_shows_what_its_commands_print_and_what_its_file_holds()
    {
        string settings = Read("examples/lab/winnow.toml");
        Assert.All(Blocks(Read("docs/lab.md"), "toml"), block => Assert.Contains(block, settings));
        AssertPageIsCurrent("lab.md", example: "lab");
    }

    [Theory]
    [InlineData("README.md")]
    [InlineData("docs/running.md")]
    [InlineData("docs/runners.md")]
    public void A_page_that_shows_a_run_quotes_the_tutorial(string page)
    {
        string tutorial = Read("docs/tutorial.md");
        Step[] steps = StepsOf(Read(page));

        Assert.NotEmpty(steps);
        Assert.All(steps, step => Assert.Contains($"$ {step.Command}\n{step.Output}", tutorial));
    }

    private static string Read(string file) => File.ReadAllText(Path.Join(Sandbox.Repository, file));

    private static IEnumerable<string> Blocks(string page, string language) =>
        Regex.Matches(page, $"```{language}\n(.*?)```", RegexOptions.Singleline).Select(block => block.Groups[1].Value);

    private static Step[] StepsOf(string page) =>
        [
            .. Blocks(page, "console")
                .SelectMany(block => TypedCommand().Matches(block))
                .Select(step => new Step(step.Groups["command"].Value, step.Groups["output"].Value)),
        ];

    private static void AssertShows(Step step, string printed, bool isLab)
    {
        string[] expected = LinesOf(step.Output);
        if (!expected.Contains(Omission))
        {
            Assert.Equal(expected, LinesOf(printed));
            return;
        }

        bool numbersVary = isLab || TimedCommand().IsMatch(step.Command);
        Func<string, string> steady = numbersVary ? WithoutNumbers : line => line;
        string[] actual = [.. LinesOf(printed).Select(steady)];
        foreach (string line in expected.Where(line => line != Omission))
        {
            Assert.True(actual.Contains(steady(line)), $"the page shows\n{line}\nbut it printed\n{printed}");
        }
    }

    private static string[] LinesOf(string text)
    {
        string steady = Bar().Replace(Duration().Replace(text, "TIME"), "BAR");
        string[] lines = steady.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return Array.ConvertAll(lines, line =>
            string.Join(' ', line.Split(' ', StringSplitOptions.RemoveEmptyEntries))
        );
    }

    private static string WithoutNumbers(string line) => Number().Replace(line, "N");

    private void AssertPageIsCurrent(string page, string example)
    {
        Needs.Shell();
        _box.CopyFrom($"examples/{example}", into: $"winnow/examples/{example}");
        _box.Write("git.config", "[user]\nname = test\nemail = test@example.invalid\n");
        _box.Variables["GIT_CONFIG_GLOBAL"] = _box["git.config"];
        Step[] steps = StepsOf(Read($"docs/{page}"));

        // Each command finds the exit code of the one before it in $?.
        IEnumerable<string> lines = steps.Select(step => $"code=$?; echo '{Separator}'; (exit $code); {step.Command}");
        Finished shell = _box.Bash($"exec 2>&1\ncd winnow\nrm -rf examples/*/.winnow\n{string.Join('\n', lines)}");

        string[] printed = shell.Out.Split($"{Separator}\n")[1..];
        Assert.Equal(steps.Length, printed.Length);
        Assert.All(steps.Zip(printed), step => AssertShows(step.First, step.Second, isLab: example == "lab"));
    }

    [GeneratedRegex(@"^\$ (?<command>.*)\n(?<output>((?!\$ ).*\n)*)", RegexOptions.Multiline)]
    private static partial Regex TypedCommand();

    [GeneratedRegex(@"\b[\d.]+m?s\b")]
    private static partial Regex Duration();

    [GeneratedRegex("--budget|--rest|explain")]
    private static partial Regex TimedCommand();

    [GeneratedRegex("[█▓·]+")]
    private static partial Regex Bar();

    /// <summary>With the plural that may follow it.</summary>
    [GeneratedRegex(@"\d[\d.]*( tests?\b)?")]
    private static partial Regex Number();

    private sealed record Step(string Command, string Output);
}
