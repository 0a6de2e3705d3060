using System.CommandLine;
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
        WritePytestProject();
        _box.Variables["WINNOW_STORE"] = _box["history.db"];
        string[] lines = ShellLinesOf(File.ReadAllText(Path.Join(Sandbox.Repository, "README.md")));

        // .ci/run is what runs the tests, and .ci/install-clone runs the lines that install.
        string[] runHere = Array.FindAll(lines, line => !RunByCi().IsMatch(line));
        Assert.Equal(3, lines.Length - runHere.Length);
        foreach (string line in runHere)
        {
            string command = line.Replace("dotnet run --project src/Winnow.Cli --", "winnow");
            string folder = line.Contains("examples/") ? "." : "project";

            // One test of the example lab fails.
            int exitCode = line.Contains("examples/lab") ? 1 : 0;
            _box.Bash($"cd {folder}\n{command}").Expect(exitCode);
        }

        Assert.True(File.Exists(_box["project/winnow-report.html"]));
    }

    [Fact]
    public void Every_command_has_an_example()
    {
        Command root = Winnow.Cli.Program.Commands();
        Assert.All(WithDescendants(root), command => Assert.Contains("\nExample: winnow ", command.Description));
    }

    [Fact]
    public void All_options_in_the_help_and_the_manual_exist()
    {
        Command root = Winnow.Cli.Program.Commands();
        string[] pages = Directory.GetFiles(Path.Join(Sandbox.Repository, "docs"), "*.md");
        string[] ciExamples = Directory.GetFiles(Path.Join(Sandbox.Repository, "examples", "ci"));
        IEnumerable<string> help = WithDescendants(root).Select(command => command.Description!);
        IEnumerable<string> texts = help.Concat(pages.Concat(ciExamples).Select(File.ReadAllText));

        IEnumerable<Match> usages = texts.SelectMany(text => Usage().Matches(text));

        Assert.All(usages, usage => Assert.Empty(UnknownOptions(usage, root)));
    }

    [Fact]
    public void Every_link_in_the_manual_leads_to_a_file_and_a_heading()
    {
        string[] pages = Directory.GetFiles(Path.Join(Sandbox.Repository, "docs"), "*.md", SearchOption.AllDirectories);

        IEnumerable<string> broken = pages.Append(Path.Join(Sandbox.Repository, "README.md")).SelectMany(BrokenLinksOf);

        Assert.Equal("", string.Join('\n', broken));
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
        Finished shell = _box.Bash(
            $$"""
            source <(winnow completion bash)
            COMP_WORDS=(winnow {{typed}})
            COMP_CWORD=$((${#COMP_WORDS[@]} - 1))
            _winnow
            echo "${COMPREPLY[*]}"
            """
        );
        Assert.Equal(offered, shell.Expect(0).Out.TrimEnd());
    }

    private static IEnumerable<Command> WithDescendants(Command command) =>
        command.Subcommands.SelectMany(WithDescendants).Prepend(command);

    private static IEnumerable<string> UnknownOptions(Match usage, Command root)
    {
        Command? command = root.Subcommands.SingleOrDefault(known => known.Name == usage.Groups["command"].Value);
        if (command is null)
        {
            // It is prose, such as "winnow keeps".
            return [];
        }

        IEnumerable<Option> options = WithDescendants(command).Append(root).SelectMany(each => each.Options);
        IEnumerable<string> used = usage.Groups["option"].Captures.Select(capture => capture.Value);
        return used.Except(options.Select(option => option.Name));
    }

    private static IEnumerable<string> BrokenLinksOf(string page)
    {
        foreach (Match link in Link().Matches(File.ReadAllText(page)))
        {
            string file = link.Groups["file"].Value;
            string target = file == "" ? page : Path.Join(Path.GetDirectoryName(page), file);
            Group heading = link.Groups["heading"];
            if (!Path.Exists(target) || (heading.Success && !AnchorsOf(target).Contains(heading.Value)))
            {
                yield return $"{Path.GetFileName(page)}: {link.Value}";
            }
        }
    }

    /// <summary>As GitHub makes them from headings.</summary>
    private static IEnumerable<string> AnchorsOf(string page) =>
        File.ReadLines(page)
            .Where(line => line.StartsWith('#'))
            .Select(line => line.TrimStart('#', ' ').ToLowerInvariant().Replace(' ', '-'))
            .Select(heading =>
                string.Concat(heading.Where(letter => char.IsLetterOrDigit(letter) || letter is '-' or '_'))
            );

    /// <summary>The lines of a Markdown page's shell blocks, without comments and blanks.</summary>
    private static string[] ShellLinesOf(string page)
    {
        IEnumerable<string> lines = ShellBlock().Matches(page).SelectMany(block => block.Groups[1].Value.Split('\n'));
        return [.. lines.Where(line => line.Length > 0 && !line.StartsWith('#'))];
    }

    private void WritePytestProject()
    {
        _box.Write("project/test_shop.py", "def test_adds():\n    assert 1 + 1 == 2\n");
        _box.Write("project/.venv/bin/python", $"#!/bin/sh\nexec {Needs.Pytest()} \"$@\"\n");
        _box.Program("chmod", "+x", "project/.venv/bin/python").Expect(0);
        _box.CommitFiles();
        _box.Program("git", "update-ref", "refs/remotes/origin/main", "HEAD").Expect(0);
    }

    [GeneratedRegex("```sh\n(.*?)```", RegexOptions.Singleline)]
    private static partial Regex ShellBlock();

    [GeneratedRegex(@"\]\((?<file>[^):#]*)(#(?<heading>[^)]+))?\)")]
    private static partial Regex Link();

    [GeneratedRegex("^dotnet (test|pack|tool install)")]
    private static partial Regex RunByCi();

    /// <summary>A call of winnow with its options, up to a <c>--</c>, a further command or a comment.</summary>
    [GeneratedRegex(@"winnow (?<command>[a-z]+)( (?!-- |&&|#)((?<option>--[a-z-]+)|[^\s`""]+))*")]
    private static partial Regex Usage();
}
