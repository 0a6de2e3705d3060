using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Processes;

namespace Winnow.Runners.Command;

/// <summary>A command with placeholders. What is put in for one is text, and is not searched for others.</summary>
/// <param name="Written">The command as winnow.toml has it.</param>
/// <param name="Typed">The arguments that follow <c>--</c>.</param>
internal sealed partial record CommandTemplate(Launch Written, string[] Typed)
{
    /// <summary>One test's id.</summary>
    public const string Test = "{test}";

    /// <summary>The path of a file of ids.</summary>
    public const string Tests = "{tests}";

    /// <summary>The path where the report is to go.</summary>
    public const string Report = "{report}";

    /// <summary>The ids, an argument each.</summary>
    public const string Ids = "{ids}";

    /// <summary>The typed arguments, an argument each.</summary>
    public const string Args = "{args}";

    /// <summary>Whether a placeholder is an argument, or part of one.</summary>
    public bool Mentions(string placeholder) => Written.Arguments.Any(argument => argument.Contains(placeholder));

    /// <summary>Whether a placeholder is a whole argument, as one must be that stands for several.</summary>
    public bool HasArgument(string placeholder) => Written.Arguments.Skip(1).Contains(placeholder);

    public Launch ForList() => Fill(argument => [argument]);

    public Launch ForTest(TestId test)
    {
        CheckIds([test]);
        return Fill(argument => [argument.Replace(Test, test.Text, StringComparison.Ordinal)]);
    }

    public Launch ForBatch(TestId[] tests, string testsFile, string report)
    {
        CheckIds(HasArgument(Ids) ? tests : []);
        return Fill(argument => argument == Ids ? tests.Select(test => test.Text) : [WithPaths(argument)]);

        string WithPaths(string argument) =>
            PathPlaceholder().Replace(argument, found => found.Value == Tests ? testsFile : report);
    }

    [GeneratedRegex(@"\{(tests|report)\}")]
    private static partial Regex PathPlaceholder();

    private Launch Fill(Func<string, IEnumerable<string>> fill) =>
        Written with
        {
            Arguments = [.. Written.Arguments.SelectMany(argument => argument == Args ? Typed : fill(argument))],
        };

    /// <summary>Unlike <c>sh -c</c>, <c>cmd /c</c> takes all its arguments for its script.</summary>
    private void CheckIds(TestId[] tests)
    {
        if (!BatchFile.IsInterpreter(Written.Program))
        {
            return;
        }

        if (Array.Find(tests, test => !BatchFile.CanTake(test.Text)) is { } unsafeId)
        {
            throw Written.Error(
                $"{unsafeId.Quoted} cannot be passed safely to cmd",
                "rename the test, or start the program without cmd"
            );
        }
    }
}
