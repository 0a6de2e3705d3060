using System.Text.RegularExpressions;
using Winnow.Impact.Changes;
using Winnow.Impact.Map;
using Winnow.Impact.Source;

namespace Winnow.Impact.Reaching;

/// <summary>Judges the changed files that no test of a recording was seen to use.</summary>
internal static partial class UnmappedFiles
{
    /// <summary>Why a change to this file may affect any test, if it may.</summary>
    /// <param name="file">The file.</param>
    /// <param name="recording">The recording.</param>
    /// <param name="isHeld">Whether the recording has the file.</param>
    public static string? WhyEverything(ChangedFile file, Recording recording, bool isHeld)
    {
        string path = file.Path;
        if (IsLitter(file))
        {
            return null;
        }

        if (BuildFile().IsMatch(Path.GetFileName(path)))
        {
            return $"{path} changed, which bears on the build or its dependencies";
        }

        if (!isHeld && IsInstalled(path, recording))
        {
            return $"{path} changed, and the tests use an installed copy of it, or have sought it in vain";
        }

        // A map that was imported from a coverage file has no languages, and has not seen what tests read.
        bool hasSeenReading = recording.Languages.Length > 0;
        if (isHeld || (hasSeenReading && IsDocument(path) && !AmongTests().IsMatch(path)))
        {
            return null;
        }

        if (recording.Languages.Contains(Path.GetExtension(path)))
        {
            return LoadedByName().IsMatch(path) && !file.IsGone && file.Edits is not []
                ? $"{path} changed, which is loaded by its name"
                : null;
        }

        return $"{path} changed, and the map cannot tell what uses it";
    }

    /// <summary>Whether a file is for people to read, or one of the repository's own affairs.</summary>
    /// <param name="path">From the project's folder.</param>
    public static bool IsDocument(string path) => Document().IsMatch(path);

    /// <summary>What running tests leaves behind, and the configuration of someone who is trying winnow out.</summary>
    private static bool IsLitter(ChangedFile file) =>
        file.IsUntracked
        && (
            file.Path.Split('/').Intersect(SourceTree.Litter).Any()
            || Path.GetFileName(file.Path) is "winnow.toml" or ".coverage"
        );

    private static bool IsInstalled(string path, Recording recording)
    {
        if (!Outline.IsPython(path) || recording.Installed.Length == 0)
        {
            return false;
        }

        string module = $"/{Path.ChangeExtension(path, null)}".Replace("/__init__", "", StringComparison.Ordinal);
        return Array.Exists(recording.Installed, installed =>
            module.EndsWith($"/{installed}", StringComparison.Ordinal)
        );
    }

    [GeneratedRegex(
        @"^(.*(requirements|constraints).*\.(txt|in)|pyproject\.toml|setup\.(py|cfg)|(tox|pytest)\.ini|Pipfile"
            + @"|.*\.lock|.*[.-]lock\.(json|ya?ml)|CMakeLists\.txt|pom\.xml"
            + @"|package\.json|[jt]sconfig.*\.json|(jest|vite|vitest|babel)\.(config|workspace)\..*|go\.(mod|sum|work)"
            + @"|.*\.(\w+proj|props|targets|slnx?|runsettings|cmake|gradle)|global\.json|nuget\.config)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex BuildFile();

    /// <summary>A document among tests or their data may be input.</summary>
    [GeneratedRegex("(test|fixture|data|requirements)[^/]*/", RegexOptions.IgnoreCase)]
    private static partial Regex AmongTests();

    [GeneratedRegex(
        @"^(.*\.(md|markdown|rst|adoc|txt)"
            + @"|(\.\./)*(docs?|\.github)/.*\.(png|jpe?g|gif|svg|ico|pdf|css)"
            + @"|(.*/)?(LICEN[CS]E|COPYING|NOTICE|AUTHORS|CHANGELOG|CHANGES|README|CODEOWNERS|\.gitignore|\.mailmap))$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Document();

    [GeneratedRegex(@"(^|/)(conftest|sitecustomize|usercustomize)\.py$|(^|/)__mocks__/")]
    private static partial Regex LoadedByName();
}
