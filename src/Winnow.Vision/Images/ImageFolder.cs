using System.Collections;
using Winnow.Text;

namespace Winnow.Vision.Images;

/// <summary>The images under a folder, or one file. Each is decoded when asked for, and none is kept.</summary>
internal sealed class ImageFolder : IReadOnlyList<Picture>
{
    /// <summary>How many levels of subfolders are searched.</summary>
    private const int MostDepth = 20;

    private static readonly string[] Endings = [".png", ".jpg", ".jpeg", ".webp", ".bmp", ".gif"];

    /// <summary>A single file is taken for an image whatever its name.</summary>
    public ImageFolder(string path, Action<string> warn) => Files = File.Exists(path) ? [path] : FindImages(path, warn);

    public string[] Files { get; }

    public int Count => Files.Length;

    public Picture this[int index] => Picture.Load(Files[index]);

    public IEnumerator<Picture> GetEnumerator() => Files.Select(Picture.Load).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static string[] FindImages(string folder, Action<string> warn)
    {
        if (!Directory.Exists(folder))
        {
            throw new InputException(folder, "there is no such folder", "check the path");
        }

        var everywhere = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            IgnoreInaccessible = false,
            MaxRecursionDepth = MostDepth,
        };
        string[] files = [.. Directory.EnumerateFiles(folder, "*", everywhere).Order(StringComparer.Ordinal)];
        string[] images = [.. files.Where(IsNamedLikeAnImage)];
        if (images.Length == 0)
        {
            string remedy = $"add files that end in {string.Join(", ", Endings)}";
            throw new InputException(folder, "the folder holds no image", remedy);
        }

        string[] others = [.. files.Where(file => !IsNamedLikeAnImage(file))];
        if (others.Length > 0)
        {
            warn($"left out, as not named like an image: {Wording.Some(others)}");
        }

        return images;
    }

    private static bool IsNamedLikeAnImage(string file) => Endings.Contains(Path.GetExtension(file).ToLowerInvariant());
}
