using Winnow.Runners.Dotnet.Projects;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.Arguments;

/// <summary>The project or solution that a typed path stands for.</summary>
internal static class TypedProject
{
    /// <summary>Whether a path has the extension of one.</summary>
    public static bool IsFile(string path) =>
        SolutionFile.IsSolution(path) || Path.GetExtension(path).EndsWith("proj", StringComparison.OrdinalIgnoreCase);

    /// <param name="typed">The file, or a folder that holds just one.</param>
    /// <param name="folder">Where a relative path starts.</param>
    public static string Find(string typed, string folder)
    {
        string path = Path.GetFullPath(typed, folder);
        if (Directory.Exists(path))
        {
            return OnlyOneIn(path, typed);
        }

        if (!File.Exists(path) || !IsFile(path))
        {
            throw new InputException(
                $"{Wording.Quote(typed)} is no project, solution or folder",
                "name one from the current folder; winnow takes no assembly, and run settings follow a second --"
            );
        }

        return path;
    }

    private static string OnlyOneIn(string folder, string typed)
    {
        string[] files = [.. Directory.EnumerateFiles(folder).Where(IsFile)];

        // MSBuild prefers a solution to a project of the same name.
        bool isPair = files.Length == 2 && files.DistinctBy(Path.GetFileNameWithoutExtension).Count() == 1;
        if (isPair && Array.FindAll(files, SolutionFile.IsSolution) is [string solution])
        {
            return solution;
        }

        if (files.Length != 1)
        {
            string held = files.Length == 0 ? "no project or solution" : "several projects or solutions";
            throw new InputException($"the folder {Wording.Quote(typed)} holds {held}", "name a file");
        }

        return files[0];
    }
}
