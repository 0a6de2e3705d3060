namespace Winnow;

/// <summary>Files that are built into this library.</summary>
internal static class Embedded
{
    public static string Text(string name)
    {
        Stream resource = typeof(Embedded).Assembly.GetManifestResourceStream(name)!;
        using var reader = new StreamReader(resource);
        return reader.ReadToEnd().ReplaceLineEndings("\n");
    }
}
