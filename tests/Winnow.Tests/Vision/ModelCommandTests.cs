using System.Text.Json;
using Winnow.Text;
using Winnow.Vision.Images;

namespace Winnow.Tests.Vision;

/// <summary>
/// <c>morph</c> on each kind of model. The picture is 64 by 32 and blue, with a red box from (8, 4) to (24, 20).
/// </summary>
public sealed class ModelCommandTests : IDisposable
{
    /// <summary>An input of 32 by 32 has grids of 16, 4 and 1 cells.</summary>
    private const int Cells = 21;

    private const string Coco = """
        {"categories": [{"id": 1}, {"id": 13}],
         "images": [{"id": 7, "file_name": "0.png"}],
         "annotations": [{"image_id": 7, "category_id": 13, "bbox": [8, 4, 16, 16]}]}
        """;

    private static readonly int[] Input = [1, 3, 32, 32];

    private readonly Sandbox _box = new();

    public ModelCommandTests() => Paint("in/blue/0.png");

    public void Dispose() => _box.Dispose();

    [Theory]
    [InlineData("yolox", "yolox")]
    [InlineData("yolov5", "yolov5")]
    [InlineData("yolov8", "yolov8")]
    [InlineData("final boxes", "yolov10")]
    [InlineData("priors", "ssd")]
    [InlineData("tensorflow", "ssd")]
    [InlineData("zoo", "ssd")]
    [InlineData("torchvision", "ssd")]
    public void A_detector_is_told_by_its_outputs_and_its_box_must_move_with_the_image(string layout, string preset)
    {
        JsonElement result = Morph(Detector(layout), "--annotations", _box.Write("c.json", Coco)).Expect(0).Json;

        Assert.Equal(preset, result.GetProperty("model").GetProperty("preset").GetString());
        Assert.Equal(1, result.Number("map50"));
        Assert.Equal(["flip-lr"], Broken(result));
    }

    [Theory]
    [InlineData("yolov8", "yolox")]
    [InlineData("yolox", "yolov5")]
    [InlineData("yolov5", "yolov8")]
    [InlineData("priors", "imagenet")]
    [InlineData("tensorflow", "imagenet")]
    public void A_preset_refuses_another_layout(string layout, string preset) =>
        Assert.Contains("is not that of", Morph(Detector(layout), "--preset", preset).Expect(2).Error);

    [Fact]
    public void A_mask_must_move_with_the_image()
    {
        TinyModel following = new TinyModel([1, 64, 64, 3]).Mean("mask", axes: [3]);
        TinyModel stuck = new TinyModel(Input).Fixed("mask", [1, 1, 32, 32], [.. Enumerable.Repeat(1f, 300)]);
        string[] changes = ["--relations", "flip-lr,flip-ud,invert,rotate=30..30"];

        // The mean is above 0 in the box alone, and after inversion everywhere.
        JsonElement moved = Morph(following, [.. changes, "--preset", "mask", "--scaling", "0.3/1"]).Expect(0).Json;

        Assert.Equal(["invert"], Broken(moved));
        Assert.Equal(["flip-ud", "rotate"], Broken(Morph(stuck, changes).Expect(0).Json));
    }

    [Theory]
    [InlineData(new[] { 4, 3, 8, 8 }, TinyModel.Float, new[] { 2, 3 })]
    [InlineData(new[] { 1, 3, 8, 8 }, TinyModel.Half, new[] { 2, 3 })]
    [InlineData(new[] { 1, 8, 8, 3 }, TinyModel.Byte, new[] { 1, 2 })]
    public void A_classifier_of_any_input_names_its_classes(int[] input, int type, int[] sides)
    {
        TinyModel model = new TinyModel(input, type).Mean("logits", sides, type);

        Finished run = Morph(
            model,
            "--relations",
            "flip-lr,invert",
            "--classes",
            _box.Write("names", "red\ngreen\nblue\n")
        );

        Assert.Equal(1, run.Expect(0).Json.Number("accuracy"));
        string folder = Assert.Single(run.Json.Items("findings")).GetProperty("folder").GetString()!;
        Assert.Contains("invert: blue became green", _box.Lines($"{folder}/reproduce.sh")[0]);
    }

    [Fact]
    public void One_grey_score_is_a_class_by_its_side_of_a_half()
    {
        TinyModel brightness = new TinyModel([1, 1, 8, 8]).Mean("bright", axes: [2, 3]);

        Assert.Equal(["invert"], Broken(Morph(brightness, "--relations", "blur,invert").Expect(0).Json));
    }

    [Theory]
    [InlineData("two heads", "name one with --output")]
    [InlineData("embedding", "looks like an embedding; if it is that of a classifier, give --preset classifier")]
    [InlineData("one number", "may be a logit or a measurement")]
    [InlineData("depth", "give --preset mask")]
    [InlineData("larger image", "is not that of a classifier, a known detector")]
    [InlineData("face proposals", "a detector whose layout winnow does not know")]
    [InlineData("two like heads", "name one with --output")]
    [InlineData("one box", "is named as something other than scores")]
    [InlineData("not a number", "holds NaN")]
    [InlineData("pose", "the task 'pose'")]
    [InlineData("one row a cell", "give --preset yolov5 or yolov8")]
    public void What_is_unsure_is_refused_with_the_option_that_settles_it(string kind, string message)
    {
        var model = new TinyModel(Input);
        model = kind switch
        {
            "two heads" => model.Fixed("age", [1, 8], [3]).Fixed("gender", [1, 2], [3]),
            "embedding" => model.Fixed("y", [1, 512], [3]),
            "one number" => model.Fixed("y", [1, 1], [31]),
            "depth" => model.Fixed("y", [1, 32, 32], [31]),
            "larger image" => model.Fixed("y", [1, 1, 96, 96], [1]),
            "face proposals" => model.Fixed("cls", [1, 16, 1], [1]).Fixed("bbox", [1, 16, 4], [1]),
            "two like heads" => model.Fixed("smile", [1, 2], [3]).Fixed("glasses", [1, 2], [2]),
            "one box" => model.Fixed("bbox", [1, 4], [3, 4, 9, 9]),
            "not a number" => model.Fixed("y", [1, 6, Cells], [31, 0, float.NaN]),
            "pose" => model.Fixed("y", [1, 56, Cells], [31]).Note("task", "pose"),
            _ => model.Fixed("y", [1, Cells, 7], [31]),
        };

        Assert.Contains(message, Morph(model).Expect(2).Error);
    }

    [Fact]
    public void Answers_that_look_like_wrong_preparation_are_named_and_pass_no_gate()
    {
        foreach (int copy in Enumerable.Range(1, 10))
        {
            Paint($"in/blue/{copy}.png");
        }

        TinyModel blind = new TinyModel(Input).Fixed("y", [1, 6, Cells], [31]);
        TinyModel heads = new TinyModel(Input)
            .Fixed("age", [1, 8], [3])
            .Fixed("kind", [1, 2], [0, 3])
            .Note("names", "{0: 'cat', 1: \"it's\"}");

        Assert.Contains(
            "of 11 unchanged images, 11 get no box",
            Morph(blind, "--max-violation-rate", "0").Expect(3).Error
        );
        Assert.Contains("11 are taken for it's", Morph(heads, "--output", "kind").Expect(0).Error);
    }

    [Fact]
    public void A_detector_that_is_wrong_on_every_source_passes_no_gate()
    {
        Paint("in/blue/1.png");
        string elsewhere = Coco.Replace("[8, 4,", "[40, 4,")
            .Replace("\"0.png\"}", "\"0.png\"}, {\"id\": 8, \"file_name\": \"1.png\"}");

        Finished run = Morph(
            Detector("yolov8"),
            "--annotations",
            _box.Write("c.json", elsewhere),
            "--max-violation-rate",
            "0"
        );

        Assert.Contains("found nothing", run.Expect(3).Error);
    }

    [Theory]
    [InlineData("road", "lane")]
    [InlineData("aux1", "aux2")]
    public void Two_masks_are_refused_until_one_is_named(string first, string second)
    {
        string refusal = Morph(TwoMasks(first, second)).Expect(2).Error;
        JsonElement named = Morph(TwoMasks(first, second), "--output", second).Expect(0).Json;

        Assert.Contains($"'{second}' [1,1,32,32] could be the answer; name one with --output", refusal);
        Assert.Equal(0.5, named.Number("marked"));
    }

    [Theory]
    [InlineData("out", "aux", 0.25)]
    [InlineData("aux", "out", 0.5)]
    [InlineData("depth", "mask", 0.5)]
    public void A_map_that_is_named_as_a_by_product_leaves_the_other(string first, string second, double marked) =>
        Assert.Equal(marked, Morph(TwoMasks(first, second)).Expect(0).Json.Number("marked"));

    [Theory]
    [InlineData(new[] { 1, 32, 32 }, 256, 0.25)]
    [InlineData(new[] { 1, 1, 32, 32 }, 256, 0.25)]
    [InlineData(new[] { 1, 32, 32, 1 }, 512, 0.5)]
    public void A_mask_of_bool_marks_what_is_true(int[] shape, int cells, double marked)
    {
        TinyModel top = new TinyModel(Input).Fixed("y", shape, Ones(cells), TinyModel.Bool);

        JsonElement result = Morph(top, "--relations", "flip-lr,flip-ud").Expect(0).Json;

        Assert.Equal(marked, result.Number("marked"));
        Assert.Equal(["flip-ud"], Broken(result));
    }

    [Fact]
    public void Channels_of_bool_are_read_only_if_each_pixel_has_one_class()
    {
        float[] oneHot = [.. Ones(256), .. new float[1024], .. Ones(768)];
        TinyModel exclusive = new TinyModel(Input).Fixed("y", [1, 2, 32, 32], oneHot, TinyModel.Bool);
        TinyModel separate = new TinyModel(Input).Fixed("y", [1, 2, 32, 32], Ones(256), TinyModel.Bool);

        Assert.Equal(0.75, Morph(exclusive).Expect(0).Json.Number("marked"));
        Assert.Contains("gives a pixel no class or several", Morph(separate).Expect(2).Error);
    }

    [Fact]
    public void A_flag_beside_the_scores_is_no_second_answer()
    {
        TinyModel model = new TinyModel(Input).Fixed("sure", [1, 1], [1], TinyModel.Bool).Mean("y", axes: [2, 3]);

        Assert.Contains("a classifier of 3 classes, from 'y'", Morph(model).Expect(0).Error);
    }

    [Theory]
    [InlineData(float.NaN)]
    [InlineData(float.PositiveInfinity)]
    public void Features_that_are_no_numbers_name_their_model_and_the_image(float feature)
    {
        File.WriteAllBytes(_box["f.onnx"], new TinyModel(Input).Fixed("y", [1, 4], [1, feature]).ToBytes());

        Finished run = Morph(new TinyModel(Input).Mean("logits", axes: [2, 3]), "--features", "f.onnx");

        Assert.Contains($"f.onnx: the output for {Path.Join("in", "blue", "0.png")} holds NaN", run.Expect(2).Error);
    }

    [Theory]
    [InlineData("fixed")]
    [InlineData("fixed chances")]
    [InlineData("washed out")]
    public void A_classifier_whose_scores_ignore_the_image_passes_no_gate(string kind)
    {
        Paint("in/blue/1.png");
        var model = new TinyModel(Input);
        model = kind switch
        {
            "fixed" => model.Fixed("logits", [1, 3], [0, 1, 3]),
            "fixed chances" => model.Fixed("y", [1, 3], [0, 0, 1]),
            _ => model.Mean("logits", axes: [2, 3]),
        };

        // This scaling puts blue far ahead in every picture.
        Finished run = Morph(model, "--scaling", "0,0,-20/1,1,1", "--max-violation-rate", "0").Expect(3);

        Assert.Equal("incomplete", run.Json.GetProperty("status").GetString());
        Assert.Contains("for class 2, with scores that hardly depend on the image", run.Error);
    }

    [Theory]
    [InlineData("blue", true, 0)]
    [InlineData("blue", false, 0)]
    [InlineData("red", true, 3)]
    public void One_class_from_scores_that_respond_passes_a_gate_unless_a_folder_names_another(
        string folder,
        bool namesClasses,
        int exitCode
    )
    {
        Paint($"in/{folder}/1.png");
        string[] names = namesClasses ? ["--classes", _box.Write("names", "red\ngreen\nblue\n")] : [];

        Finished run = Morph(
            new TinyModel(Input).Mean("logits", axes: [2, 3]),
            [.. names, "--max-violation-rate", "0"]
        );

        Assert.Equal(0, run.Expect(exitCode).Json.Number("violations"));
    }

    [Fact]
    public void Faint_scores_pass_a_gate_only_if_the_folders_bear_their_class_out()
    {
        Paint("in/blue/1.png");
        string[] faint = ["--scaling", "0/100", "--max-violation-rate", "0"];
        string names = _box.Write("names", "red\ngreen\nblue\n");

        Finished unnamed = Morph(new TinyModel(Input).Mean("logits", axes: [2, 3]), faint);
        Finished named = Morph(new TinyModel(Input).Mean("logits", axes: [2, 3]), [.. faint, "--classes", names]);

        Assert.Contains("hardly depend on the image", unnamed.Expect(3).Error);
        Assert.Equal(1, named.Expect(0).Json.Number("accuracy"));
    }

    [Fact]
    public void An_image_that_is_cut_short_is_named_and_skipped()
    {
        byte[] whole = File.ReadAllBytes(_box["in/blue/0.png"]);
        File.WriteAllBytes(_box["in/blue/cut.png"], whole[..^40]);

        Finished run = Morph(new TinyModel(Input).Mean("logits", axes: [2, 3])).Expect(0);

        Assert.Contains("cut.png: the image is cut short", run.Error);
        Assert.EndsWith("cut.png", Assert.Single(run.Json.Items("skipped")).GetString());
        Assert.Equal(1, run.Json.Number("sourcesTried"));
    }

    /// <summary>Each gives the picture's box, of the second class, wherever it is.</summary>
    private static TinyModel Detector(string layout)
    {
        var model = new TinyModel(layout == "torchvision" ? Input[1..] : Input);
        float[] shares = [1 / 8f, 1 / 8f, 3 / 8f, 5 / 8f];
        float[] centred = [8, 14, 8, 8];
        return layout switch
        {
            "yolox" => model.Fixed("y", [1, Cells, 7], [1, 0.75f, 0, 0, 1, 0, 0.9f, 0, 0, -1]),
            "yolov5" => model.Fixed("y", [1, 3 * Cells, 7], [.. centred, 1, 0, 0.9f, 31]),
            "yolov8" => model.Fixed("y", [1, 6, Cells], [.. centred.Append(0).Append(0.9f).SelectMany(Column)]),
            "final boxes" => model.Fixed("y", [1, 300, 6], [4, 10, 12, 18, 0.9f, 1]),
            "priors" => model.Fixed("scores", [1, 2, 3], [0.1f, 0, 0.9f, 1]).Fixed("boxes", [1, 2, 4], shares),
            "tensorflow" => model
                .Fixed("detection_boxes:0", [1, 5, 4], [shares[1], shares[0], shares[3], shares[2]])
                .Fixed("detection_classes:0", [1, 5], [13])
                .Fixed("detection_scores:0", [1, 5], [0.9f])
                .Fixed("num_detections:0", [1], [1]),
            "zoo" => model
                .Fixed("bboxes", [1, 5, 4], shares)
                .Fixed("labels", [1, 5], [2], TinyModel.Long)
                .Fixed("scores", [1, 5], [0.9f]),
            _ => model
                .Fixed("boxes", [2, 4], [4, 4, 12, 20])
                .Fixed("labels", [2], [13], TinyModel.Long)
                .Fixed("scores", [2], [0.9f]),
        };

        // The other cells lie far to the right, and score nothing.
        static IEnumerable<float> Column(float first, int place) =>
            [first, .. Enumerable.Repeat(place == 0 ? 31f : 0, Cells - 1)];
    }

    /// <summary>The first marks the top quarter, and the second the top half.</summary>
    private static TinyModel TwoMasks(string first, string second) =>
        new TinyModel(Input).Fixed(first, [1, 1, 32, 32], Ones(256)).Fixed(second, [1, 1, 32, 32], Ones(512));

    private static float[] Ones(int count) => [.. Enumerable.Repeat(1f, count)];

    private static IEnumerable<string?> Broken(JsonElement result) =>
        result.Items("findings").Select(finding => finding.GetProperty("relation").GetString());

    private Finished Morph(TinyModel model, params string[] options)
    {
        File.WriteAllBytes(_box["m.onnx"], model.ToBytes());
        string[] relations = options.Contains("--relations") ? [] : ["--relations", "blur,flip-lr"];
        return _box.Winnow([
            "morph",
            "--model",
            "m.onnx",
            "--images",
            "in",
            "--strategy",
            "exhaustive",
            "--json",
            .. relations,
            .. options,
        ]);
    }

    private void Paint(string file)
    {
        IEnumerable<byte> pixels = Enumerable
            .Range(0, 64 * 32)
            .SelectMany(
                IEnumerable<byte> (pixel) =>
                    pixel % 64 is >= 8 and < 24 && pixel / 64 is >= 4 and < 20 ? [60, 0, 255, 255] : [200, 0, 0, 255]
            );
        new Picture("", 64, 32, [.. pixels]).SavePng(_box.Write(file, ""));
    }
}
