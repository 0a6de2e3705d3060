using System.Text.RegularExpressions;
using Winnow.Model;

namespace Winnow.Runners.Node;

/// <summary>A program that an npm script starts.</summary>
/// <param name="Words">The program and its arguments.</param>
/// <param name="Variables">What the script has set for it.</param>
/// <param name="Elsewhere">Whether the script has moved to another folder.</param>
internal sealed record ScriptStep(ShellWord[] Words, Dictionary<string, ShellWord> Variables, bool Elsewhere)
{
    public string Text => string.Join(' ', Words.Select(word => word.Text));

    /// <summary>The text with the assignments before it.</summary>
    public string Line => string.Join(' ', [.. Variables.Values.Select(assignment => assignment.Text), Text]);
}

/// <summary>Follows a script of package.json through the scripts that it calls, down to the programs.</summary>
internal static partial class ScriptSteps
{
    /// <summary>Scripts may call each other in a circle.</summary>
    private const int MostDepth = 6;

    private static readonly string[] Managers = ["npm", "yarn", "pnpm", "bun"];
    private static readonly string[] ScriptRunners = ["run-s", "run-p", "npm-run-all", "npm-run-all2"];
    private static readonly string[] VariableSetters = ["cross-env", "cross-env-shell", "env", "export"];
    private static readonly string[] QuietOptions = ["-s", "--silent", "--if-present", "--quiet"];

    /// <summary>Commands that test nothing and prepare nothing.</summary>
    private static readonly string[] Idle = ["echo", "exit", "true", "clear", "set"];

    /// <summary>The steps of a script, with those of its pre and post scripts. None where it is absent.</summary>
    public static List<ScriptStep> Of(NodePackage package, string script) =>
        [.. OfScript(package, script, new ScriptStep([], [], Elsewhere: false), depth: 0)];

    /// <summary>The caller's words are arguments, which npm adds to the end of the script.</summary>
    private static IEnumerable<ScriptStep> OfScript(NodePackage package, string name, ScriptStep caller, int depth)
    {
        if (package.Script(name) is not { } line)
        {
            return [];
        }

        ScriptStep hook = caller with { Words = [] };
        return
        [
            .. OfLine(package, package.Script($"pre{name}") ?? "", hook, depth),
            .. OfLine(package, line, caller, depth),
            .. OfLine(package, package.Script($"post{name}") ?? "", hook, depth),
        ];
    }

    private static IEnumerable<ScriptStep> OfLine(NodePackage package, string line, ScriptStep caller, int depth)
    {
        List<ShellWord[]> commands = ShellLine.Commands(line);
        ScriptStep shell = caller;
        foreach (ShellWord[] command in commands)
        {
            ShellWord[] words = command == commands[^1] ? [.. command, .. caller.Words] : command;
            ScriptStep step = WithAssignments(shell with { Words = words });
            if (step.Words.Length == 0)
            {
                shell = step;
            }
            else if (step.Words[0].Text is "cd" or "pushd")
            {
                shell = shell with { Elsewhere = true };
            }
            else if (!Idle.Contains(step.Words[0].Text))
            {
                foreach (ScriptStep inner in Followed(package, step, depth + 1))
                {
                    yield return inner;
                }
            }
        }
    }

    /// <summary>Moves the assignments before a program from the words to the variables.</summary>
    private static ScriptStep WithAssignments(ScriptStep step)
    {
        var variables = new Dictionary<string, ShellWord>(step.Variables);
        int taken = 0;
        foreach (ShellWord word in step.Words)
        {
            if (Assignment().Match(word.Text) is { Success: true } name)
            {
                variables[name.Value[..^1]] = word with { Template = word.Template[name.Length..] };
            }
            else if (!VariableSetters.Contains(word.Text))
            {
                break;
            }

            taken++;
        }

        return step with
        {
            Words = step.Words[taken..],
            Variables = variables,
        };
    }

    private static IEnumerable<ScriptStep> Followed(NodePackage package, ScriptStep step, int depth)
    {
        if (depth > MostDepth || step.Elsewhere)
        {
            return [step];
        }

        if (ScriptRunners.Contains(step.Words[0].Text))
        {
            ScriptStep bare = step with { Words = [] };
            List<string> names = [.. NamesIn(package, step.Words[1..])];
            return names.Count == 0 ? [step] : names.SelectMany(name => OfScript(package, name, bare, depth));
        }

        if (CalledScript(step.Words) is [var script, .. var rest] && package.Script(script.Text) is not null)
        {
            ShellWord[] arguments = rest is [{ Text: "--" }, .. var after] ? after : rest;
            return OfScript(package, script.Text, step with { Words = arguments }, depth);
        }

        return [step];
    }

    private static IEnumerable<string> NamesIn(NodePackage package, ShellWord[] patterns) =>
        patterns.SelectMany(word => package.ScriptNames.Where(name => new Wildcard(word.Text).Matches(name)));

    /// <summary>The name and arguments in a call such as <c>npm run unit -- --ci</c>. Empty for any other.</summary>
    private static ShellWord[] CalledScript(ShellWord[] words)
    {
        if (words is [{ Text: "node" }, { Text: "--run" }, .. var named])
        {
            return named;
        }

        if (!Managers.Contains(words[0].Text) || words is [{ Text: "bun" }, { Text: "test" }, ..])
        {
            return [];
        }

        IEnumerable<ShellWord> call = words
            .Skip(1)
            .SkipWhile(word => word.Text is "run" or "run-script" || QuietOptions.Contains(word.Text));
        if (words[0].Text != "npm")
        {
            return [.. call];
        }

        // npm keeps the options before the two dashes for itself.
        List<ShellWord> own = [.. call.TakeWhile(word => word.Text != "--")];
        bool leavesPackage = own.Exists(word => WorkspaceOption().IsMatch(word.Text));
        return leavesPackage ? [] : [.. own.Where(word => !word.Text.StartsWith('-')), .. call.Skip(own.Count + 1)];
    }

    [GeneratedRegex(@"^[A-Za-z_]\w*=")]
    private static partial Regex Assignment();

    [GeneratedRegex("^(-ws?$|--workspace|--prefix)")]
    private static partial Regex WorkspaceOption();
}
