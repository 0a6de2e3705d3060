using System.Text.Json;
using System.Text.RegularExpressions;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Node;

/// <summary>Turns the script that runs a test tool into a table, and names what the table cannot hold.</summary>
internal sealed partial class NodeProposal
{
    private const string UsualScript = "test";

    private readonly NodePackage? _package;
    private readonly string _tool;
    private readonly List<string> _warnings = [];

    public NodeProposal(string root, string tool)
    {
        _package = NodePackage.Read(root);
        _tool = tool;
        if (_package is null)
        {
            return;
        }

        string script = ScriptsByLikelihood().FirstOrDefault(name => CallIn(name) is not null) ?? UsualScript;
        Call = CallIn(script);
        NameOtherSteps(script);

        // Browser tests commonly have a script of their own, beside a usual one for another suite.
        if (script != UsualScript && tool != ToolCall.Playwright)
        {
            NameOtherSteps(UsualScript);
        }

        NameOtherSuites(script);
    }

    /// <summary>Where the project's script starts the tool. Null if none does.</summary>
    public ToolCall? Call { get; }

    /// <summary>Whether the package in the folder uses the tool.</summary>
    public static bool Uses(string root, string tool) =>
        NodePackage.Read(root) is { } package
        && (package.DependsOn(tool) || package.Field(tool).ValueKind == JsonValueKind.Object || IsScripted(root, tool));

    /// <summary>Whether any script starts the tool.</summary>
    public static bool IsScripted(string root, string tool) =>
        NodePackage.Read(root) is { } package
        && package.ScriptNames.Any(script => CallsIn(package, script, tool).Any());

    /// <summary>Whether <c>npm test</c> starts the tool.</summary>
    public static bool IsUsual(string root, string tool) =>
        NodePackage.Read(root) is { } package && CallsIn(package, UsualScript, tool).Any();

    /// <summary>The table.</summary>
    /// <param name="commandLine">Its first line, which says how to start the tool.</param>
    /// <param name="arguments">The script's arguments that the tool is to get.</param>
    /// <param name="example">Arguments to show where there are none.</param>
    public Proposal With(string commandLine, IEnumerable<ShellWord> arguments, string example)
    {
        List<ShellWord> kept = Kept(arguments);
        string[] expanded = [.. kept.Where(word => word.Expands).Select(word => word.Template)];
        IEnumerable<string> written = kept.Select(word => word.Expands ? word.Template : word.Text);
        List<string> lines = [commandLine];
        lines.Add(
            kept.Count > 0
                ? $"args = {TomlValue.List(written)}   # from package.json"
                : $"# args = [\"{example}\"]   # options and paths, as you would give them to {_tool}"
        );
        if (expanded.Length > 0)
        {
            lines.Add($"expand = {TomlValue.List(expanded)}   # those of args that a shell would expand");
        }

        lines.Add(VariablesLine());
        return new Proposal(string.Join('\n', lines)) { Warnings = [.. _warnings.Distinct()] };
    }

    private static IEnumerable<ToolCall> CallsIn(NodePackage package, string script, string tool) =>
        ToolCall.In(package, script).Where(call => call.Tool == tool && !call.Step.Elsewhere);

    /// <summary>The options that choose a configuration, with their values.</summary>
    private static string ConfigurationOf(ToolCall? call) =>
        string.Join(' ', Configuration().Matches(call?.Step.Text ?? "").Select(option => option.Groups["value"].Value));

    /// <summary>The paths and options that choose among a configuration's files.</summary>
    private static string SelectionOf(ToolCall? call)
    {
        string arguments = string.Join(' ', call?.Arguments.Select(word => word.Text) ?? []);
        return string.Join(' ', Selection().Matches(arguments).Select(match => match.Value.Trim()));
    }

    /// <summary>Options for a person at the keyboard, and for work that winnow does itself.</summary>
    [GeneratedRegex("^(--(watch|watchAll|watch-all|ui|open|run|onlyFailures|only-failures)(=.*)?|-f)$")]
    private static partial Regex Interactive();

    [GeneratedRegex(@" (--config|-c|--root|--rootDir|--workspace)[ =](\./)?(?<value>\S+)")]
    private static partial Regex Configuration();

    [GeneratedRegex(
        @"--(project|projects|selectProjects|dir|exclude|test(Match|Regex|Path\w+))[ =]\S+"
            + @"|(?<=^|^run )(?!run\b|watch\b)[^-\s]\S*|(?<!(-c|--config|--root|--rootDir)) [^-\s]\S*/\S*"
    )]
    private static partial Regex Selection();

    [GeneratedRegex("watch|debug|update|:ui|:dev|snap|headed", RegexOptions.IgnoreCase)]
    private static partial Regex ForPeople();

    /// <summary>Of several, the first that is not narrowed to some files.</summary>
    private ToolCall? CallIn(string script) =>
        CallsIn(_package!, script, _tool).OrderBy(call => SelectionOf(call).Length > 0).FirstOrDefault();

    private IEnumerable<string> ScriptsByLikelihood()
    {
        IEnumerable<string> others = _package!.ScriptNames.Where(name => !ForPeople().IsMatch(name));
        string[] ofTool = _tool == ToolCall.Playwright ? ["test:e2e", "e2e"] : ["test:unit"];
        return [UsualScript, "test:ci", .. ofTool, .. others];
    }

    private void NameOtherSteps(string script)
    {
        List<ScriptStep> steps = ScriptSteps.Of(_package!, script);
        int taken = steps.FindIndex(step => step.Line == Call?.Step.Line && !step.Elsewhere);
        foreach (ScriptStep step in steps.Where((_, place) => place != taken))
        {
            _warnings.Add(
                $"the script {Wording.Quote(script)} of package.json also runs {Wording.Quote(step.Line)}, "
                    + "which winnow does not; keep that as a step of its own"
            );
        }
    }

    /// <summary>Other scripts may give the tool another configuration, or files that this one leaves out.</summary>
    private void NameOtherSuites(string chosen)
    {
        HashSet<string> named = [.. ScriptSteps.Of(_package!, chosen).Select(step => step.Line)];
        foreach (string script in _package!.ScriptNames.Where(name => !ForPeople().IsMatch(name)))
        {
            foreach (ToolCall call in CallsIn(_package, script, _tool).Where(ReachesFurther))
            {
                if (named.Add(call.Step.Line))
                {
                    _warnings.Add(
                        $"the script {Wording.Quote(script)} of package.json runs {Wording.Quote(call.Step.Text)}, "
                            + "whose tests this configuration may leave out"
                    );
                }
            }
        }
    }

    private bool ReachesFurther(ToolCall call)
    {
        bool checksTypes = call.Step.Text.Contains("--typecheck") && !Call!.Step.Text.Contains("--typecheck");
        bool selectsOthers = SelectionOf(Call).Length > 0 && SelectionOf(call) != SelectionOf(Call);
        return checksTypes || selectsOthers || ConfigurationOf(call) != ConfigurationOf(Call);
    }

    private List<ShellWord> Kept(IEnumerable<ShellWord> arguments)
    {
        List<ShellWord> kept = [];
        bool afterDropped = false;
        foreach (ShellWord word in arguments)
        {
            bool isItsValue = afterDropped && word.Text is "true" or "false";
            afterDropped = Interactive().IsMatch(word.Text);
            if (afterDropped || isItsValue)
            {
                continue;
            }

            if (!word.Expands || ShellExpansion.IsUnderstood(word.Template))
            {
                kept.Add(word);
                continue;
            }

            NameShellWord(word);
            if (!word.Text.StartsWith('-') && kept is [.., var option] && option.Text.StartsWith('-'))
            {
                NameShellWord(option);
                kept.RemoveAt(kept.Count - 1);
            }
        }

        return kept;
    }

    private string VariablesLine()
    {
        List<string> pairs = [];
        foreach ((string name, ShellWord value) in Call?.Step.Variables ?? [])
        {
            if (ShellExpansion.IsUnderstood(value.Template))
            {
                pairs.Add($"{name} = {TomlValue.Quote(value.Template)}");
            }
            else
            {
                NameShellWord(value);
            }
        }

        return pairs.Count > 0 ? $"env = {{ {string.Join(", ", pairs)} }}" : "# env = { TZ = \"UTC\" }";
    }

    private void NameShellWord(ShellWord word) =>
        _warnings.Add($"{Wording.Quote(word.Text)} in package.json needs a shell, and is left out of [{_tool}]");
}
