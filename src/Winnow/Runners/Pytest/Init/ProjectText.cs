namespace Winnow.Runners.Pytest.Init;

internal static class ProjectText
{
    /// <summary>A file's text, or nothing if it is not there or cannot be read.</summary>
    public static string Read(string root, string file)
    {
        try
        {
            string path = Path.Join(root, file);
            return File.Exists(path) ? File.ReadAllText(path).ReplaceLineEndings("\n") : "";
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return "";
        }
    }
}
