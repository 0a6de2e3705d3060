namespace Winnow.Runners.CTest;

/// <summary>The user's options for CTest, sorted by where they belong.</summary>
internal sealed class CTestOptions
{
    private static readonly string[] NarrowingFlags = ["-U", "--union", "--rerun-failed"];

    private static readonly string[] NarrowingOptions =
    [
        .. "-R --tests-regex -E --exclude-regex -L --label-regex -LE --label-exclude".Split(' '),
        .. "-I --tests-information --tests-from-file --exclude-from-file".Split(' '),
    ];

    /// <summary>These change what any selection means.</summary>
    private static readonly string[] CommonOptions =
    [
        .. "-FA --fixture-exclude-any -FS --fixture-exclude-setup -FC --fixture-exclude-cleanup".Split(' '),
        "--test-dir",
    ];

    /// <summary>These hide the lines that tell of the tests, or fail a batch whose tests are all disabled.</summary>
    private static readonly string[] Dropped = ["-Q", "--quiet", "--progress", "--no-tests=error"];

    public CTestOptions(IEnumerable<string> arguments)
    {
        var words = new Queue<string>(arguments);
        while (words.TryDequeue(out string? word))
        {
            Take(word, words);
        }

        // Without -R, CTest forgets the tests that -E matches: it numbers the others anew, and adds none as a fixture.
        int exclusion = Narrowing.FindLastIndex(word => word is "-E" or "--exclude-regex");
        if (exclusion >= 0 && !Narrowing.Exists(word => word is "-R" or "--tests-regex"))
        {
            Common.AddRange(Narrowing.GetRange(exclusion, count: 2));
        }
    }

    /// <summary>For listing only: CTest would count a selection's numbers among the tests that these leave.</summary>
    public List<string> Narrowing { get; } = [];

    /// <summary>For listing and running.</summary>
    public List<string> Common { get; } = [];

    public List<string> Running { get; } = [];

    /// <summary>The last value of <c>-C</c>, which the build needs too.</summary>
    public string? Configuration { get; private set; }

    /// <summary>Where <c>--output-junit</c> is to go, from the build tree.</summary>
    public string? JUnitFile { get; private set; }

    /// <summary>The value of <c>--repeat</c>, such as <c>until-pass:3</c>.</summary>
    public string? Repeat { get; private set; }

    /// <summary>Whether CTest itself starts no test after a failure.</summary>
    public bool StopsOnFailure => Running.Contains("--stop-on-failure");

    /// <summary>Whether tests may run in another order than they are listed.</summary>
    public bool Reorders => Running.Exists(word => IsParallel(word) || word == "--schedule-random");

    private static bool IsParallel(string word) =>
        word.StartsWith("-j", StringComparison.Ordinal) || word.StartsWith("--parallel", StringComparison.Ordinal);

    private void Take(string word, Queue<string> rest)
    {
        string[] parts = word.Split('=', 2);
        string name = parts[0];
        string Value()
        {
            if (parts.Length > 1)
            {
                return parts[1];
            }

            return rest.TryDequeue(out string? next) ? next : "";
        }

        if (NarrowingFlags.Contains(word))
        {
            Narrowing.Add(word);
        }
        else if (NarrowingOptions.Contains(name))
        {
            Narrowing.AddRange([name, Value()]);
        }
        else if (CommonOptions.Contains(name))
        {
            Common.AddRange([name, Value()]);
        }
        else if (name is "-C" or "--build-config")
        {
            Configuration = Value();
        }
        else if (name == "--output-junit")
        {
            JUnitFile = Value();
        }
        else if (name == "--repeat")
        {
            Repeat = Value();
            Running.AddRange([name, Repeat]);
        }
        else if (!Dropped.Contains(word))
        {
            Running.Add(word);
        }
    }
}
