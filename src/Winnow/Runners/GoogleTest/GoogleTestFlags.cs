using Winnow.Model;
using Winnow.Runners.Shared;

namespace Winnow.Runners.GoogleTest;

/// <summary>GoogleTest's flags, as the user's arguments and variables set them.</summary>
internal sealed class GoogleTestFlags(string[] arguments, Agent agent)
{
    private const string Prefix = "--gtest_";

    public bool Shuffles => IsOn("shuffle");

    public bool RunsDisabledTests => IsOn("also_run_disabled_tests");

    public bool RepeatsForever => Value("repeat")?.StartsWith('-') == true;

    /// <summary>The value of <c>--gtest_output</c>, such as <c>xml:reports/</c>.</summary>
    public string? Output => Value("output") ?? (agent.Variable("XML_OUTPUT_FILE") is { } file ? $"xml:{file}" : null);

    /// <summary>Whether an argument would hide the lines that tell of the tests.</summary>
    public static bool IsBrief(string argument) => argument.Split('=')[0] == $"{Prefix}brief";

    private bool IsOn(string flag) => Value(flag) is [not ('0' or 'f' or 'F'), ..];

    private string? Value(string flag)
    {
        string? given = Array.FindLast(arguments, argument => argument.Split('=')[0] == Prefix + flag);
        if (given is null)
        {
            return agent.Variable($"GTEST_{flag.ToUpperInvariant()}");
        }

        return given.Split('=', 2) is [_, string value] ? value : "1";
    }
}
