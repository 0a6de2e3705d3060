using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Tests.Cli;

/// <summary>What the README, the manual, the help and the shell scripts say must be so.</summary>
public sealed partial class ManualTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_readmes_commands_work()
    {
        Needs.Shell();
        Directory.CreateSymbolicLink(_box["examples"], Path.Join(Sandbox.Repository, "examples"));
        _box.Write("project/test_shop.py", "def test_adds():\n    assert 1 + 1 == 2\n");
        _box.Write("project/.venv/bin/python", $"#!/bin/sh\nexec {Needs.Pytest()} \"$@\"\n");
        _box.Program("chmod", "+x", "project/.venv/bin/python").Expect(0);
        _box.Variables["WINNOW_STORE"] = _box["history.db"];
        string[] lines = [.. Commands(File.ReadAllText(Path.Join(Sandbox.Repository, "README.md")))];

        // .ci/run is what runs the tests, and .ci/install-clone runs the lines that install.
        string[] own =
        [
            .. lines
                .Where(line => !Elsewhere().IsMatch(line))
                .Select(line => line.Replace("dotnet run --project src/Winnow.Cli --", "winnow")),
        ];
        Assert.Equal(3, lines.Length - own.Length);
        foreach (string line in own)
        {
            Finished run = _box.Program(
                "bash",
                "-c",
                $"{Tool}\n{(line.Contains("examples/") ? "" : "cd project")}\n{line}"
            );
            run.Expect(line.Contains("examples/lab") ? 1 : 0);
        }

        Assert.True(File.Exists(_box["project/winnow-report.html"]));
    }

    [Fact]
    public void Every_command_has_an_example_and_all_options_in_the_manual_exist()
    {
        System.CommandLine.Command root = Winnow.Cli.Program.Commands();
        System.CommandLine.Command[] commands =
        [
            root,
            .. root.Subcommands,
            .. root.Subcommands.SelectMany(command => command.Subcommands),
        ];
        Assert.All(commands, command => Assert.Contains("\nExample: winnow ", command.Description));
        string[] texts =
        [
            .. commands.Select(command => command.Description!),
            .. Directory
                .GetFiles(Path.Join(Sandbox.Repository, "docs"), "*.md")
                .Concat(Directory.GetFiles(Path.Join(Sandbox.Repository, "examples", "ci")))
                .Select(File.ReadAllText),
        ];
        Assert.All(
            texts
                .SelectMany(text => Usage().Matches(text))
                .Where(usage => root.Subcommands.Any(command => command.Name == usage.Groups["command"].Value)),
            usage =>
            {
                System.CommandLine.Command command = root.Subcommands.Single(known =>
                    known.Name == usage.Groups["command"].Value
                );
                Assert.Empty(
                    usage
                        .Groups["option"]
                        .Captures.Select(option => option.Value)
                        .Except(
                            command
                                .Subcommands.Append(command)
                                .Append(root)
                                .SelectMany(each => each.Options)
                                .Select(option => option.Name)
                        )
                );
            }
        );
    }

    [Theory]
    [InlineData("re", "report replay record")]
    [InlineData("history ''", "import export merge prune")]
    [InlineData("run --budget 5m --f", "--fail-fast")]
    [InlineData("init --runner g", "go googletest")]
    [InlineData("schedule p.json --method ''", "auto cp greedy random")]
    [InlineData("record ''", "")]
    public void Bash_completes_commands_options_and_values(string typed, string offered)
    {
        Needs.Shell();
        Finished shell = _box.Program(
            "bash",
            "-c",
            $"{Tool}\nsource <(winnow completion bash); COMP_WORDS=(winnow {typed}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _winnow; echo \"${{COMPREPLY[*]}}\""
        );
        Assert.Equal(offered, shell.Expect(0).Out.TrimEnd());
    }

    private static string Tool =>
        $"winnow() {{ {string.Join(' ', Sandbox.Tool.Select(word => $"'{word}'"))} \"$@\"; }}";

    private static IEnumerable<string> Commands(string page) =>
        Block()
            .Matches(page)
            .SelectMany(block => block.Groups[1].Value.Split('\n'))
            .Where(line => line is not ("" or ['#', ..]));

    [GeneratedRegex("```sh\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex Block();

    [GeneratedRegex("^dotnet (test|pack|tool install)")]
    private static partial Regex Elsewhere();

    [GeneratedRegex(@"winnow (?<command>[a-z]+)( (?!-- |&&|#)((?<option>--[a-z-]+)|[^\s`""]+))*")]
    private static partial Regex Usage();
}
