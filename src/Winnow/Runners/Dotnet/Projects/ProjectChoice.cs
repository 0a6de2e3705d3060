using System.Text.RegularExpressions;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.Projects;

/// <summary>
/// The solutions and projects that stand for a folder's tests, judged from their text alone. A solution at the root is
/// what <c>dotnet test</c> runs there. Without one, all test projects are taken in, by their solutions where they have
/// any.
/// </summary>
internal sealed partial class ProjectChoice
{
    private readonly string _root;
    private readonly List<string> _chosen = [];
    private readonly List<string> _testProjects;
    private readonly HashSet<string> _covered = new(StringComparer.OrdinalIgnoreCase);

    public ProjectChoice(string root)
    {
        _root = root;
        List<string> files = FindProjectFiles(root);
        List<string> solutions = files.FindAll(SolutionFile.IsSolution);
        _testProjects = files.FindAll(file => !SolutionFile.IsSolution(file) && LooksLikeTestProject(file, root));

        List<string> atRoot = solutions.FindAll(solution => Path.GetDirectoryName(solution) == root);
        TakeThoseThatAddTests(atRoot);
        if (_chosen.Count > 0)
        {
            return;
        }

        // A shared .props file may be what makes a project a test project, so a solution counts though it shows none.
        _chosen.AddRange(atRoot.Take(1));
        TakeThoseThatAddTests(solutions);
        TakeThoseThatAddTests(_testProjects);
        if (_chosen.Count == 0)
        {
            _chosen.AddRange(solutions.Take(1));
        }
    }

    /// <summary>Paths from the root.</summary>
    public string[] Chosen => [.. _chosen.Select(FromRoot)];

    /// <summary>Whether <c>dotnet test</c> may find several modules in the one thing that is chosen.</summary>
    public bool HasSeveralModules =>
        _chosen.Count == 1 && (_covered.Count > 1 || _covered.Any(MayHaveSeveralFrameworks));

    /// <summary>Names the test projects that are left out, if there are any.</summary>
    public string? Warning
    {
        get
        {
            string[] leftOut = [.. _testProjects.Where(project => !_covered.Contains(project)).Select(FromRoot)];
            if (leftOut.Length == 0)
            {
                return null;
            }

            return $"these seem to be test projects, and are not run because {Wording.Some(Chosen)} leaves them out: "
                + $"{string.Join(", ", leftOut)}; list all that should run in 'projects' under [dotnet]";
        }
    }

    /// <summary>Nearest first. Build output, dependencies, hidden folders and links are passed over.</summary>
    private static List<string> FindProjectFiles(string root)
    {
        var options = new EnumerationOptions { IgnoreInaccessible = true };
        var found = new List<string>();
        var folders = new Queue<string>([root]);
        while (folders.TryDequeue(out string? folder))
        {
            found.AddRange(Directory.GetFiles(folder, "*", options).Where(IsProjectFile).Order(StringComparer.Ordinal));
            foreach (string below in Directory.GetDirectories(folder, "*", options).Order(StringComparer.Ordinal))
            {
                if (IsSearched(new DirectoryInfo(below)))
                {
                    folders.Enqueue(below);
                }
            }
        }

        return found;
    }

    private static bool IsProjectFile(string file) =>
        Path.GetExtension(file) is ".sln" or ".slnx" or ".csproj" or ".fsproj" or ".vbproj" && File.Exists(file);

    private static bool IsSearched(DirectoryInfo folder) =>
        folder.LinkTarget is null
        && folder.Name is not ("bin" or "obj" or "node_modules" or "venv" or "site-packages" or "vendor");

    public static bool LooksLikeTestProject(string project, string root)
    {
        string text = File.ReadAllText(project);
        if (text.Contains("<IsTestProject>false", StringComparison.OrdinalIgnoreCase))
        {
            return false;
        }

        return TestProjectSign().IsMatch(text) || TestProjectName().IsMatch(Path.GetRelativePath(root, project));
    }

    /// <summary>A project that names no single framework may get several from a shared .props file.</summary>
    private static bool MayHaveSeveralFrameworks(string project) =>
        !File.ReadAllText(project).Contains("<TargetFramework>", StringComparison.Ordinal);

    [GeneratedRegex(
        """["'](Microsoft\.NET\.Test\.Sdk|xunit|NUnit|MSTest|TUnit)|<IsTestProject""",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex TestProjectSign();

    /// <summary>The word in the name of a project or of a folder above it.</summary>
    [GeneratedRegex(@"(Tests?|tests|Specs|(^|[._/\\-])test)[._/\\-]")]
    private static partial Regex TestProjectName();

    private void TakeThoseThatAddTests(List<string> files)
    {
        foreach (string file in files.OrderByDescending(file => TestProjectsIn(file).Length))
        {
            string[] tests = TestProjectsIn(file);
            if (!_covered.IsSupersetOf(tests))
            {
                _chosen.Add(file);
                _covered.UnionWith(tests);
            }
        }
    }

    private string[] TestProjectsIn(string file) =>
        SolutionFile.IsSolution(file)
            ? [.. _testProjects.Intersect(SolutionFile.Projects(file), StringComparer.OrdinalIgnoreCase)]
            : [file];

    private string FromRoot(string path) => Path.GetRelativePath(_root, path).Replace(Path.DirectorySeparatorChar, '/');
}
