using System.Text.RegularExpressions;

namespace Winnow.Runners.Node;

/// <summary>A step of an npm script that starts a test tool.</summary>
/// <param name="Step">The step.</param>
/// <param name="Tool">The tool's package, or its usual name.</param>
/// <param name="Start">The words up to the arguments, which end in the tool or in a wrapper's test command.</param>
internal sealed partial record ToolCall(ScriptStep Step, string Tool, ShellWord[] Start)
{
    public const string Jest = "jest";
    public const string Vitest = "vitest";
    public const string Playwright = "playwright";

    /// <summary>Programs that are test tools, by the tool's name.</summary>
    private static readonly string[] Programs =
    [
        Jest,
        Vitest,
        "mocha",
        "ava",
        "tap",
        "tape",
        "jasmine",
        "uvu",
        "karma",
        "qunit",
        "lab",
        "borp",
        "tsd",
        "wdio",
        "nightwatch",
        "testcafe",
        "cucumber-js",
        "web-test-runner",
    ];

    /// <summary>Programs that test only with a certain argument.</summary>
    private static readonly (string Program, string Argument, string Tool)[] Subcommands =
    [
        ("react-scripts", "test", Jest),
        ("react-app-rewired", "test", Jest),
        ("craco", "test", Jest),
        ("tsdx", "test", Jest),
        ("dts", "test", Jest),
        ("kcd-scripts", "test", Jest),
        (Playwright, "test", Playwright),
        ("cypress", "run", "cypress"),
        ("node", "--test", "node:test"),
        ("tsx", "--test", "node:test"),
        ("bun", "test", "bun"),
        ("deno", "test", "deno"),
        ("ng", "test", "angular"),
    ];

    /// <summary>Programs that start the command in their arguments.</summary>
    private static readonly string[] Wrappers =
    [
        "node",
        "npx",
        "pnpx",
        "bunx",
        "npm",
        "pnpm",
        "yarn",
        "dotenv",
        "dotenvx",
        "env-cmd",
        "c8",
        "nyc",
        "xvfb-run",
        "xvfb-maybe",
        "tsx",
        "ts-node",
        "babel-node",
        "time",
    ];

    public ShellWord[] Arguments => Step.Words[Start.Length..];

    /// <summary>The calls in a script and in those that it calls.</summary>
    public static IEnumerable<ToolCall> In(NodePackage package, string script) =>
        ScriptSteps.Of(package, script).Select(Of).OfType<ToolCall>();

    /// <summary>Null where the step starts no tool that is known here.</summary>
    public static ToolCall? Of(ScriptStep step)
    {
        string[] names = [.. step.Words.Select(word => ProgramName(word.Text))];
        bool namesOtherPackages = names.Any(name => name is "--filter" or "workspace" or "workspaces" or "-r");
        if (namesOtherPackages && names[0] is "pnpm" or "yarn")
        {
            return null;
        }

        int candidates = Wrappers.Contains(names[0]) ? names.Length : 1;
        for (int place = 0; place < candidates; place++)
        {
            if (Programs.Contains(names[place]))
            {
                return new ToolCall(step, names[place], step.Words[..(place + 1)]);
            }

            foreach ((string program, string argument, string tool) in Subcommands)
            {
                int argumentAt = Array.FindIndex(step.Words, place, word => word.Text == argument);
                if (names[place] == program && argumentAt > 0)
                {
                    return new ToolCall(step, tool, step.Words[..(argumentAt + 1)]);
                }
            }
        }

        return null;
    }

    /// <summary>The name in such words as node_modules/jest/bin/jest.js and $(yarn bin jest).</summary>
    private static string ProgramName(string word) => ProgramIn().Match(word).Groups["name"].Value;

    [GeneratedRegex(@"(^|/|bin |which )_?(?<name>[\w-]+)(\.[cm]?js|\.cmd|[)`])?$")]
    private static partial Regex ProgramIn();
}
