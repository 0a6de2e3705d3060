using System.Text.Json;

namespace Winnow.Bench;

/// <summary>
/// The strategies on a real classifier and a real detector, each from nothing learned. The images must be unpacked.
/// </summary>
internal static class MorphBench
{
    private const int ClassifierTrials = 1000;
    private const int DetectorTrials = 200;
    private const string SmallChanges = "blur,flip-lr,flip-ud,grayscale,invert,rotate=-15..15,shear=-15..15";

    public static void Run(Workbench bench, string models, string images)
    {
        string[] classifier =
        [
            "--model",
            Path.GetFullPath("squeezenet-cifar10.onnx", models),
            "--images",
            Path.GetFullPath("cifar10-test-png", images),
            "--iterations",
            $"{ClassifierTrials}",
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
            $"{DetectorTrials}",
        ];
        string[] classifierWithSmallChanges = [.. classifier, "--relations", SmallChanges];

        Workbench.Heading("system", "strategy", "violations", "time", "outside inference", "peak memory");
        Compare(bench, "classifier", classifier, ["adaptive", "tetraband", "random"]);
        Compare(bench, "classifier, at most 15°", classifierWithSmallChanges, ["adaptive", "random"]);
        Compare(bench, "detector", detector, ["adaptive", "random"]);
    }

    private static void Compare(Workbench bench, string system, string[] options, string[] strategies)
    {
        foreach (string strategy in strategies)
        {
            string freshState = $"{system}-{strategy}.json";
            string[] command = [bench.Winnow, "morph", "--json", "--strategy", strategy, "--state", freshState];
            Measured run = bench.Time([.. command, .. options]);
            ShowRow(system, strategy, run);
        }
    }

    private static void ShowRow(string system, string strategy, Measured run)
    {
        JsonElement result = JsonElement.Parse(run.Output);
        double violations = result.GetProperty("violations").GetDouble();
        double trials = result.GetProperty("iterations").GetDouble();
        double inferenceSeconds = result.GetProperty("inferenceDuration").GetDouble();
        double percentViolated = 100 * violations / trials;
        double percentOutsideInference = 100 - (100 * inferenceSeconds / run.Seconds);
        Workbench.Row(
            system,
            $"`{strategy}`",
            $"{percentViolated:0.0}%",
            $"{run.Seconds:0.0} s",
            $"{percentOutsideInference:0}%",
            $"{run.Megabytes:0} MB"
        );
    }
}
