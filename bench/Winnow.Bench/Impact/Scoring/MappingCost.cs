namespace Winnow.Bench.Impact.Scoring;

/// <summary>What recording adds to a run, from the medians of runs that take turns.</summary>
internal static class MappingCost
{
    private const int Rounds = 5;

    public static string[] Headings { get; } = ["checkout", "`run`", "`run --map`", "pytest", "with testmon"];

    /// <summary>A row of the table.</summary>
    public static string[] Measure(Project project, Testmon? testmon)
    {
        List<Func<double>> rivals =
        [
            () => project.Run(project.CopyOfStore("timed")).Seconds,
            () => project.Run(project.CopyOfStore("timed"), "--map").Seconds,
        ];
        if (testmon is not null)
        {
            rivals.AddRange(testmon.RunBare, testmon.Record);
        }

        Measured[] runs = Workbench.Race(Rounds, [.. rivals.Select(Timed)]);
        string[] ofTestmon = testmon is null ? ["", ""] : Cells(runs[2], runs[3]);
        return [project.Name, .. Cells(runs[0], runs[1]), .. ofTestmon];
    }

    private static Func<Measured> Timed(Func<double> run) => () => new Measured(run(), double.NaN, "");

    private static string[] Cells(Measured plain, Measured recording)
    {
        double added = (recording.Seconds / plain.Seconds) - 1;
        return [$"{plain.Seconds:0.00} s", $"{recording.Seconds:0.00} s ({added:+0%;-0%})"];
    }
}
