using System.Text.Json;

namespace Winnow.Bench;

/// <summary>The strategies on a real classifier and a real detector, each from nothing learned. The images must be unpacked.</summary>
internal static class MorphBench
{
    public static void Run(Workbench bench, string models, string images)
    {
        string[] classifier =
        [
            "--model",
            Path.GetFullPath("squeezenet-cifar10.onnx", models),
            "--images",
            Path.GetFullPath("cifar10-test-png", images),
            "--iterations",
            "1000",
        ];
        string[] detector =
        [
            "--model",
            Path.GetFullPath("yolox-nano.onnx", models),
            "--preset",
            "yolox",
            "--images",
            Path.GetFullPath("coco-sample/images", images),
            "--annotations",
            Path.GetFullPath("coco-sample/instances.json", images),
            "--iterations",
            "200",
        ];
        Workbench.Heading("system", "strategy", "violations", "time", "outside inference", "peak memory");
        foreach (
            (string name, string[] options, string[] strategies) in new (string, string[], string[])[]
            {
                ("classifier", classifier, ["adaptive", "tetraband", "random"]),
                (
                    "classifier, at most 15°",
                    [
                        .. classifier,
                        "--relations",
                        "blur,flip-lr,flip-ud,grayscale,invert,rotate=-15..15,shear=-15..15",
                    ],
                    ["adaptive", "random"]
                ),
                ("detector", detector, ["adaptive", "random"]),
            }
        )
        {
            foreach (string strategy in strategies)
            {
                Measured run = bench.Time([
                    bench.Winnow,
                    "morph",
                    "--json",
                    "--strategy",
                    strategy,
                    "--state",
                    $"{name}-{strategy}.json",
                    .. options,
                ]);
                double Field(string field) => JsonElement.Parse(run.Output).GetProperty(field).GetDouble();
                Workbench.Row(
                    name,
                    $"`{strategy}`",
                    $"{100 * Field("violations") / Field("iterations"):0.0}%",
                    $"{run.Seconds:0.0} s",
                    $"{100 - (100 * Field("inferenceDuration") / run.Seconds):0}%",
                    $"{run.Megabytes:0} MB"
                );
            }
        }
    }
}
