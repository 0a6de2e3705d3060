using System.Text.RegularExpressions;
using Winnow.Model;
using Winnow.Runners.Shared;
using Winnow.Text;

namespace Winnow.Runners.Pytest.Init;

/// <summary>Names the Python tests that pytest would not run, or would run without their settings.</summary>
/// <param name="root">The project's folder.</param>
/// <param name="config">pytest's configuration there.</param>
/// <param name="arguments">The arguments that it is to get.</param>
internal sealed partial class UncollectedSuites(string root, PytestConfig? config, string[] arguments)
{
    private const int MostFilesRead = 2000;

    private static readonly string[] UsualPatterns = ["test_*.py", "*_test.py"];

    /// <summary>Options whose value may be the name of a file or folder that is no path to collect.</summary>
    private static readonly string[] OptionsWithValues =
        "-c -k -m --basetemp --cov --cov-config --deselect --ignore --junitxml --rootdir".Split(' ');

    public IEnumerable<string> Warnings()
    {
        string[] configured = config?.Words("python_files") ?? [];
        string[] patterns = configured.Length > 0 ? configured : UsualPatterns;
        Wildcard[] names = [.. patterns.Select(pattern => new Wildcard(Path.GetFileName(pattern)))];
        string[] paths = Paths();
        string[] files = [.. ProjectFiles.Find(root, "test*.py", "*_test.py", "*_tests.py").Take(MostFilesRead)];
        string[] suites = Array.FindAll(files, file => TestDefinition().IsMatch(ProjectText.Read(root, file)));

        string[] outside = Array.FindAll(suites, file => paths.Length > 0 && !paths.Any(path => IsIn(file, path)));
        if (outside.Length > 0)
        {
            yield return $"pytest looks only in {Wording.Some(paths)}, so it does not run the tests in "
                + $"{Wording.Some(outside)}; add their paths to 'args' if it should";
        }

        string[] misnamed = [.. suites.Except(outside).Except(paths).Where(file => !IsNamedAs(file, names))];
        if (misnamed.Length > 0)
        {
            yield return $"pytest does not collect the tests in {Wording.Some(misnamed)}, because of the file names; "
                + "set python_files in its configuration if it should";
        }

        string[] projects = [.. NestedProjects()];
        if (projects.Length > 0)
        {
            yield return $"pytest's configuration in {Wording.Some(projects)} does not apply when it starts here; "
                + "if those tests need it, run 'winnow init' in that folder";
        }
    }

    private static bool IsIn(string file, string path) =>
        path is "" or "." || new Wildcard(path).Matches(file) || new Wildcard($"{path}/*").Matches(file);

    private static bool IsNamedAs(string file, Wildcard[] names) =>
        names.Any(name => name.Matches(Path.GetFileName(file)));

    /// <summary>The paths to which the arguments, or else the configuration, confine pytest.</summary>
    private string[] Paths()
    {
        string[] given = [.. arguments.Where((word, index) => IsPath(word, index == 0 ? "" : arguments[index - 1]))];
        IEnumerable<string> paths = given.Length > 0 ? given : config?.Words("testpaths") ?? [];
        return [.. paths.Select(Relative)];
    }

    private string Relative(string path) =>
        Path.GetRelativePath(root, Path.Combine(root, path)).Replace('\\', '/').TrimEnd('/');

    private bool IsPath(string word, string previous) =>
        word is [not '-', ..] && !OptionsWithValues.Contains(previous) && Path.Exists(Path.Join(root, word));

    private IEnumerable<string> NestedProjects() =>
        ProjectFiles
            .Find(root, PytestConfig.FileNames)
            .Select(file => file[..Math.Max(0, file.LastIndexOf('/'))])
            .Distinct()
            .Where(folder => folder.Length > 0 && PytestConfig.In(Path.Join(root, folder)) is not null);

    [GeneratedRegex(@"^[ \t]*(async )?def test", RegexOptions.Multiline)]
    private static partial Regex TestDefinition();
}
