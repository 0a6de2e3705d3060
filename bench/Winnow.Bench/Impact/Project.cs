using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Impact;

/// <summary>A checkout with a history of two green runs, which is kept outside it.</summary>
internal sealed class Project
{
    private const string StoreFile = "history.db";
    private const string GreenHistory = "history";

    private readonly Checkout _checkout;

    public Project(Checkout checkout, WorkTree tree, Shell shell, WinnowProgram winnow)
    {
        _checkout = checkout;
        Tree = tree;
        Shell = shell;
        Winnow = winnow;
        Store = EmptyStore(GreenHistory);
        SuiteRun first = Run(Store);
        SuiteRun second = Run(Store);
        Green = [.. first.Tests("passed").Intersect(second.Tests("passed"))];
        Durations = second.Durations;
        RunSeconds = second.Seconds;

        string[] red = [.. first.Tests("failed", "flaky").Union(second.Tests("failed", "flaky"))];
        if (red.Length > 0)
        {
            Say($"tests that fail with no fault use up budgets, and there are {red.Length}, such as {red[0]}");
        }
    }

    public string Name => _checkout.Name;

    public WorkTree Tree { get; }

    public Shell Shell { get; }

    public WinnowProgram Winnow { get; }

    /// <summary>The history of the two runs.</summary>
    public string Store { get; }

    /// <summary>The tests that passed in both runs.</summary>
    public HashSet<string> Green { get; }

    /// <summary>Each test's seconds in the second run.</summary>
    public Dictionary<string, double> Durations { get; }

    /// <summary>The wall time of the second run.</summary>
    public double RunSeconds { get; }

    public void Say(string message) => Console.Error.WriteLine($"{Name}: {message}");

    /// <summary>The share of the suite's time that some tests take.</summary>
    public double TimeShare(IEnumerable<string> tests) =>
        tests.Sum(test => Durations.GetValueOrDefault(test)) / Durations.Values.Sum();

    /// <summary>Runs the whole suite, with no fault in it.</summary>
    public SuiteRun Run(string store, params string[] options)
    {
        FinishedRun run = Winnow.Start("run", ["run", "--json", "--store", store, .. options]);
        Tree.Restore();
        return new SuiteRun(run).RequireComplete();
    }

    /// <summary>The path for a store with nothing in it. An earlier store of that name is lost.</summary>
    public string EmptyStore(string name) => Path.Join(EmptyFolder(name), StoreFile);

    /// <summary>The path of a copy of <see cref="Store"/>.</summary>
    public string CopyOfStore(string name) => Path.Join(CopyOfFolder(GreenHistory, name), StoreFile);

    /// <summary>Copies a whole folder among the logs, since SQLite keeps a database in several files.</summary>
    public string CopyOfFolder(string original, string name)
    {
        string copy = EmptyFolder(name);
        foreach (string file in Directory.GetFiles(Shell[original]))
        {
            File.Copy(file, Path.Join(copy, Path.GetFileName(file)));
        }

        return copy;
    }

    public string EmptyFolder(string name)
    {
        if (Directory.Exists(Shell[name]))
        {
            Directory.Delete(Shell[name], recursive: true);
        }

        return Directory.CreateDirectory(Shell[name]).FullName;
    }
}
