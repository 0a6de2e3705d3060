using Winnow.Bench.Checkouts;
using Winnow.Bench.Impact.Faults;
using Winnow.Bench.Impact.Scoring;
using Winnow.Text;

namespace Winnow.Bench.Impact;

/// <summary>
/// Puts faults into projects with green histories, and sees which of them winnow's plans would catch. It exits 1 if
/// <c>--affected</c> leaves out a failing test, or if a checkout could not be measured.
/// </summary>
internal sealed class ImpactBench(Workbench bench, ImpactOptions options)
{
    private static readonly Dictionary<FaultKind, int> UsualCounts = new()
    {
        [FaultKind.Undone] = 15,
        [FaultKind.Seeded] = 25,
    };

    private readonly List<Score> _scores = [];
    private readonly List<string[]> _costs = [];
    private readonly List<string> _problems = [];

    public static void Run(Workbench bench, string[] arguments) =>
        Interruption.Guard(new ImpactBench(bench, ImpactOptions.Parse(arguments)).MeasureAll);

    private bool MeasureAll(CancellationToken stop)
    {
        string logs = Directory.CreateDirectory(options.Logs ?? bench.Root).FullName;
        try
        {
            options.Subjects.ForEach(subject => TryToMeasure(subject, logs, stop));
        }
        finally
        {
            Print();
        }

        bool affectedMissed = _scores.Exists(score =>
            score is { Caught: false, Way: { Evidence: Evidence.Map, Percent: null } }
        );
        return _problems.Count == 0 && !affectedMissed;
    }

    private void TryToMeasure(Subject subject, string logs, CancellationToken stop)
    {
        Checkout checkout = subject.Checkout;
        try
        {
            Measure(subject, new Shell(checkout.Folder, Shell.NewLogs(logs, checkout.Name), stop) { IsQuiet = true });
        }
        catch (CannotCompareException problem)
        {
            _problems.Add($"{checkout.Name}: {problem.Message}");
            Console.Error.WriteLine(_problems[^1]);
        }
    }

    private void Measure(Subject subject, Shell shell)
    {
        var winnow = new WinnowProgram(bench.Winnow, shell);
        using var tree = new WorkTree(subject.Checkout, shell);
        using var config = new CheckoutConfig(subject.Checkout, winnow);
        string path = subject.FaultsPath ?? shell["faults.json"];
        FaultFile? saved = File.Exists(path) ? FaultFile.Read(path, tree.Commit) : null;

        var project = new Project(subject.Checkout, tree, shell, winnow);
        Fault[] faults = FindFaults(project, subject, saved, path);
        Testmon? testmon = config.Read(settings => TestmonFor(project, settings));
        if (options.MeasuresCost)
        {
            _costs.Add(MappingCost.Measure(project, testmon));
        }

        if (options.Ways.Length == 0)
        {
            return;
        }

        if (faults.Length == 0)
        {
            throw new CannotCompareException("there is no fault to score");
        }

        _scores.AddRange(new Scorer(project, options.Ways, testmon).ScoreAll(faults));
    }

    private Fault[] FindFaults(Project project, Subject subject, FaultFile? saved, string path)
    {
        FaultFile found = saved ?? new FaultFile(project.Tree.Commit, [], []);
        var candidates = new Candidates(project.Tree, new SourceFiles(subject.SourceFolders));
        var finder = new FaultFinder(project, candidates, found, path);
        foreach ((FaultKind kind, int wanted) in saved is null ? UsualCounts : options.Counts)
        {
            finder.Find(kind, options.Counts.GetValueOrDefault(kind, wanted));
        }

        int MostOf(FaultKind kind) => options.Counts.GetValueOrDefault(kind, int.MaxValue);
        return [.. UsualCounts.Keys.SelectMany(kind => found.Of(kind).Take(MostOf(kind)))];
    }

    private Testmon? TestmonFor(Project project, TomlSection settings)
    {
        bool applies = options.Testmon is not null && settings.RequiredString("runner") == "pytest";
        return applies ? new Testmon(project, settings.Table("pytest"), options.Testmon!) : null;
    }

    private void Print()
    {
        ScoreTable.Print(_scores);
        if (_costs.Count > 0)
        {
            Workbench.Heading([.. MappingCost.Headings]);
            _costs.ForEach(row => Workbench.Row([.. row]));
        }

        if (_problems.Count > 0)
        {
            Console.WriteLine("\nNot measured:\n");
            _problems.ForEach(problem => Console.WriteLine($"- {problem}"));
        }
    }
}
