namespace Winnow;

/// <summary>Files that are built into this library.</summary>
internal static class Embedded
{
    public static string Text(string name)
    {
        using var text = new StreamReader(typeof(Embedded).Assembly.GetManifestResourceStream(name)!);
        return text.ReadToEnd().ReplaceLineEndings("\n");
    }
}
