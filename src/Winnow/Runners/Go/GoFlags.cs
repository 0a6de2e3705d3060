namespace Winnow.Runners.Go;

/// <summary>The user's arguments for <c>go test</c>, read as it reads them.</summary>
internal sealed class GoFlags
{
    private const string TestPrefix = "test.";

    private static readonly string[] BuildSwitches = "asan linkshared modcacherw msan race trimpath buildvcs".Split(
        ' '
    );

    private static readonly string[] BuildOptions =
    [
        .. "asmflags buildmode compiler gccgoflags gcflags installsuffix ldflags mod modfile overlay p".Split(' '),
        .. "pgo pkgdir tags toolexec".Split(' '),
    ];

    private static readonly string[] TestSwitches = "a benchmem c cover failfast fullpath json n short v work x".Split(
        ' '
    );

    private static readonly string[] TestOptions =
    [
        .. "bench benchtime blockprofile blockprofilerate count covermode coverpkg coverprofile cpu".Split(' '),
        .. "cpuprofile exec fuzz fuzzminimizetime fuzztime list memprofile memprofilerate mutexprofile".Split(' '),
        .. "mutexprofilefraction o outputdir parallel run shuffle skip timeout trace vet".Split(' '),
    ];

    private readonly List<Flag> _given = [];
    private readonly List<Flag> _defaults = [];

    /// <param name="arguments">The command line.</param>
    /// <param name="defaults">The value of GOFLAGS.</param>
    public GoFlags(IEnumerable<string> arguments, string defaults = "")
    {
        string[] inherited = defaults.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        _defaults.AddRange(inherited.Select(word => Flag.Parse(word.Trim('"', '\''))).OfType<Flag>());

        var words = new Queue<string>(arguments);
        while (words.TryDequeue(out string? word))
        {
            Take(word, words);
        }
    }

    /// <summary>The flags that Go knows. They go before winnow's own, which then outrank them.</summary>
    public IEnumerable<string> Known => _given.Select(flag => flag.ToString());

    /// <summary>Those of them that <c>go list</c> needs, to see and compile the same files.</summary>
    public IEnumerable<string> Build =>
        _given
            .Where(flag => BuildSwitches.Contains(flag.Name) || BuildOptions.Contains(flag.Name))
            .Select(flag => flag.ToString());

    /// <summary>Patterns for packages among the arguments.</summary>
    public List<string> Packages { get; } = [];

    /// <summary>The tests' own flags, which go after the packages.</summary>
    public List<string> Others { get; } = [];

    /// <summary>A flag's last value. Null where it is not set, or is empty.</summary>
    public string? this[string name]
    {
        get
        {
            Flag? flag = _defaults.Concat(_given).LastOrDefault(flag => flag.Name == name);
            return flag is null or { Value: "" } ? null : flag.Value ?? "true";
        }
    }

    public bool IsOn(string name) => this[name] is not (null or "false" or "0" or "off");

    private static bool TakesValue(Flag flag) => BuildOptions.Contains(flag.Name) || TestOptions.Contains(flag.Name);

    private static bool IsSwitch(Flag flag) => BuildSwitches.Contains(flag.Name) || TestSwitches.Contains(flag.Name);

    private void Take(string word, Queue<string> rest)
    {
        Flag? flag = Flag.Parse(word);
        if (flag is null)
        {
            (Others.Count == 0 ? Packages : Others).Add(word);
        }
        else if (!IsForGo(flag, word))
        {
            Others.Add(word);
        }
        else if (flag.Value is null && TakesValue(flag) && rest.TryDequeue(out string? value))
        {
            _given.Add(flag with { Value = value });
        }
        else
        {
            _given.Add(flag);
        }
    }

    /// <summary>After <c>-args</c>, all goes to the test program, where two flags still choose the tests.</summary>
    private bool IsForGo(Flag flag, string word)
    {
        if (Others.Contains("-args") || Others.Contains("--args"))
        {
            return flag.Name is "run" or "skip" && word.TrimStart('-').StartsWith(TestPrefix, StringComparison.Ordinal);
        }

        return TakesValue(flag) || IsSwitch(flag);
    }

    private sealed record Flag(string Name, string? Value)
    {
        /// <summary>Null for a word that is no flag.</summary>
        public static Flag? Parse(string word)
        {
            if (!word.StartsWith('-'))
            {
                return null;
            }

            string[] parts = word.TrimStart('-').Split('=', 2);
            bool prefixed = parts[0].StartsWith(TestPrefix, StringComparison.Ordinal);
            return new Flag(prefixed ? parts[0][TestPrefix.Length..] : parts[0], parts.ElementAtOrDefault(1));
        }

        public override string ToString() => Value is null ? $"-{Name}" : $"-{Name}={Value}";
    }
}
