using SkiaSharp;
using Winnow.Text;

namespace Winnow.Vision.Detection;

/// <summary>Reads a COCO instances file. A model's class c is the file's category at place c.</summary>
internal static class Annotations
{
    /// <summary>The objects in each image, by its file's name without the folder.</summary>
    public static Dictionary<string, Box[]> Read(string path, Action<string> warn)
    {
        JsonInput root = JsonInput.Parse(TextFile.ReadAll(path, warn), path);
        List<string> categories =
        [
            .. root.Required("categories").Items.Select(category => category.Required("id").Text),
        ];
        ILookup<string, Box> boxes = root.Required("annotations")
            .Items.ToLookup(
                note => note.Required("image_id").Text,
                note =>
                    note.Required("bbox").Items.Select(side => (float)side.Number).ToArray()
                        is [var left, var top, >= 0 and var width, >= 0 and var height]
                    && categories.IndexOf(note.Required("category_id").Text) is >= 0 and var kind
                        ? new Box(kind, SKRect.Create(left, top, width, height), Crowd: note["iscrowd"]?.Number == 1)
                        : throw note.Error(
                            "the annotation has a bad box or an unknown category",
                            "give bbox as [left, top, width, height], and a category_id from 'categories'"
                        )
            );
        var images = new Dictionary<string, Box[]>();
        foreach (JsonInput image in root.Required("images").Items)
        {
            string name = Path.GetFileName(image.Required("file_name").Text);
            images[name] = images.ContainsKey(name)
                ? throw image.Error($"a second image is named {Wording.Quote(name)}", "give each its own name")
                : [.. boxes[image.Required("id").Text]];
        }

        return images;
    }
}
