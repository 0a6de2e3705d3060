using System.Text.RegularExpressions;
using Winnow.Runners.Dotnet.VsTest;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.Arguments;

/// <summary>Gives a module the typed arguments, as <c>dotnet test</c> would on its platform.</summary>
internal static partial class TypedModule
{
    private const string TreeFilter = "--treenode-filter";

    /// <summary>A typed option sets an MSBuild property, and so replaces the project's own value.</summary>
    public static TestModule OnVsTest(TestModule module, TestArguments typed)
    {
        string? foreign = typed.PlatformOnly.FirstOrDefault() ?? typed.Inline.Find(word => !IsSetting(word));
        if (foreign is not null)
        {
            throw new InputException(
                $"{module.Title} runs on VSTest, which does not take {Wording.Quote(foreign)}",
                "see 'dotnet test --help'; a run setting is written Section.Name=value"
            );
        }

        VsTestOptions own = module.VsTest;
        return module with
        {
            Filter = string.IsNullOrWhiteSpace(typed.Filter) ? module.Filter : Unescape(typed.Filter),
            VsTest = own with
            {
                AdapterPaths = [.. typed.AdapterPaths, .. own.AdapterPaths],
                Loggers = typed.Loggers.Count > 0 ? [.. typed.Loggers] : own.Loggers,
                Collectors = typed.Collectors.Count > 0 ? [.. typed.Collectors] : own.Collectors,
                Overrides = typed.Inline.Count > 0 ? [.. typed.Inline] : own.Overrides,
                ResultsDirectory = typed.ResultsDirectory ?? own.ResultsDirectory,
                Blame = typed.Blame ?? own.Blame,
            },
        };
    }

    /// <summary>The arguments for a test program, which refuses those that it does not know.</summary>
    public static List<string> ForPlatform(TestModule module, TestArguments typed)
    {
        if (ForeignToPlatform(module, typed) is { } foreign)
        {
            throw new InputException(
                $"{module.Title} runs on Microsoft.Testing.Platform, where it does not take {Wording.Quote(foreign)}",
                "see 'dotnet test --help' for its options, such as --report-trx"
            );
        }

        List<string> arguments = [.. typed.PlatformOnly, .. typed.Inline];
        if (typed.Filter is not null)
        {
            arguments.AddRange("--filter", typed.Filter);
        }

        if (typed.ResultsDirectory is not null)
        {
            arguments.AddRange("--results-directory", typed.ResultsDirectory);
        }

        return arguments;
    }

    /// <summary>An argument that the program lacks, and that it would never see to refuse.</summary>
    private static string? ForeignToPlatform(TestModule module, TestArguments typed)
    {
        bool takesSettings = module.IsNUnit || module.IsMSTest;
        if (typed.RunSettings is not null && !takesSettings)
        {
            return "--settings";
        }

        bool hasTreeFilter = typed
            .PlatformOnly.Concat(typed.Inline)
            .Any(word => OptionWord.Of(word)?.Name == TreeFilter);
        if (hasTreeFilter && (takesSettings || module.IsXunit))
        {
            return TreeFilter;
        }

        string? setting = typed.Inline is [string first, ..] && !first.StartsWith('-') ? first : null;
        return typed.VsTestOnly.FirstOrDefault() ?? setting;
    }

    private static bool IsSetting(string word) => !word.StartsWith('-') && word.IndexOf('=') > 0;

    /// <summary>A filter passes through MSBuild, for which users write a comma as <c>%2C</c>.</summary>
    private static string Unescape(string filter) =>
        Escape().Replace(filter, match => $"{(char)Convert.FromHexString(match.ValueSpan[1..])[0]}");

    [GeneratedRegex("%[0-9A-Fa-f]{2}")]
    private static partial Regex Escape();
}
