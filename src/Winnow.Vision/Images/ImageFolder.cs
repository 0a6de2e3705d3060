using System.Collections;
using Winnow.Text;

namespace Winnow.Vision.Images;

/// <summary>The images under a folder, or one file. Each is decoded when asked for, and none is kept.</summary>
internal sealed class ImageFolder : IReadOnlyList<Picture>
{
    private static readonly string[] Endings = [".png", ".jpg", ".jpeg", ".webp", ".bmp", ".gif"];

    private (int Index, Task<Picture> Picture)? _next;

    public ImageFolder(string path, Action<string> warn)
    {
        string[] all =
            File.Exists(path) ? [path]
            : Directory.Exists(path)
                ?
                [
                    .. Directory
                        .EnumerateFiles(
                            path,
                            "*",
                            new EnumerationOptions
                            {
                                RecurseSubdirectories = true,
                                IgnoreInaccessible = false,
                                MaxRecursionDepth = 20,
                            }
                        )
                        .Order(StringComparer.Ordinal),
                ]
            : throw new InputException(path, "there is no such folder", "check the path");
        ILookup<bool, string> named = all.ToLookup(file =>
            file == path || Endings.Contains(Path.GetExtension(file).ToLowerInvariant())
        );
        Files = named[true].Any()
            ? [.. named[true]]
            : throw new InputException(
                path,
                "the folder holds no image",
                $"add files that end in {string.Join(", ", Endings)}"
            );
        if (named[false].Any())
        {
            warn($"left out, as not named like an image: {Wording.Some([.. named[false]])}");
        }
    }

    public string[] Files { get; }

    public int Count => Files.Length;

    public Picture this[int index] =>
        _next?.Index == index ? _next.Value.Picture.GetAwaiter().GetResult() : Picture.Load(Files[index]);

    /// <summary>Starts to decode an image that will be asked for soon.</summary>
    public void Prefetch(int index) => _next = (index, Task.Run(() => Picture.Load(Files[index])));

    public IEnumerator<Picture> GetEnumerator() => Files.Select(Picture.Load).GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();
}
