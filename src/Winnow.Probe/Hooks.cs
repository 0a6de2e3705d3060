using System.Runtime.CompilerServices;

namespace Winnow.Probe;

/// <summary>What instrumented code calls. It knows no test framework: winnow finds each scope's tests later.</summary>
public static class Hooks
{
    /// <summary>The rows of a test share a scope for as long as it is among this many.</summary>
    private const int MostEntriesKept = 256;

    /// <summary>
    /// <c>AggressiveOptimization</c>, which .NET Standard does not name. The runtime puts off optimising for as long as
    /// it meets new methods, which in a test host is most of the time.
    /// </summary>
    private const MethodImplOptions OptimizedAtOnce = (MethodImplOptions)512;

    private static readonly Dictionary<(int Id, Type? Type), Scope> Entries = [];

    /// <summary>By id. If threads race, a cache gets two scopes, which winnow joins.</summary>
    private static readonly Scope?[] Caches = new Scope?[Log.IdCount];

    /// <summary>For an object that keeps results, the id of the cache that first asked it for one.</summary>
    private static readonly ConditionalWeakTable<object, object> FirstCaches = new();

    static Hooks()
    {
        // This opens the log, which must be ready before it hears of the assemblies that opening it loads.
        Scope.Stray.Use(RecordKind.Assembly, typeof(Hooks).Assembly.Location);
        AppDomain.CurrentDomain.AssemblyLoad += (_, loaded) =>
        {
            if (!loaded.LoadedAssembly.IsDynamic)
            {
                Scope.Stray.Use(RecordKind.Assembly, loaded.LoadedAssembly.Location);
            }
        };
    }

    /// <summary>A method begins.</summary>
    [MethodImpl(OptimizedAtOnce)]
    public static void Hit(int id)
    {
        Frame? frame = Frame.Current;
        if (frame is null || !frame.Has(id))
        {
            Record(frame, id);
        }
    }

    /// <summary>A method begins that a test framework may have called. Returns what <see cref="Exit"/> takes.</summary>
    /// <param name="self">Its object, if it has one.</param>
    /// <param name="id">Its id.</param>
    /// <param name="ofTestClass">Whether it starts a scope even under a project's own test runner.</param>
    public static object? Enter(object? self, int id, bool ofTestClass)
    {
        Frame? caller = Frame.Current;
        if (caller is not null && caller.Owner != Scope.Stray && (caller.InTest || !ofTestClass))
        {
            return null;
        }

        var frame = new Frame(caller, EntryScope(id, self?.GetType()), caller?.Cache, ofTestClass);
        Frame.MoveTo(frame);
        return frame;
    }

    /// <summary>A static constructor begins. Returns what <see cref="Exit"/> takes.</summary>
    public static object Initialize(int id)
    {
        var frame = new Frame(Frame.Current, new Scope(RecordKind.Initializer, id, ""), cache: null, inTest: true);
        Frame.MoveTo(frame);
        return frame;
    }

    /// <summary>A method returns or throws.</summary>
    /// <param name="entered">What it was given as it began.</param>
    /// <param name="task">The task that it returns, if any.</param>
    /// <param name="goesOn">Whether its work goes on with no task to tell the end.</param>
    public static void Exit(object? entered, object? task, bool goesOn)
    {
        if (entered is not Frame frame)
        {
            return;
        }

        Frame.MoveTo(frame.Parent);
        if (task is Task { IsCompleted: false } running)
        {
            EndAfter(running, frame);
        }
        else if (!goesOn)
        {
            frame.End();
        }
    }

    /// <summary>A call begins whose result may be kept for other tests.</summary>
    [MethodImpl(OptimizedAtOnce)]
    public static void BeginCache(int id)
    {
        Frame? caller = Frame.Current;
        caller?.Cache?.Hit(id);
        Scope cache = Caches[id] ??= new Scope(RecordKind.Cache, id, "");
        Frame.MoveTo(new Frame(caller, cache));
    }

    /// <summary>A method begins whose outcome a library may keep. Returns what <see cref="Exit"/> takes.</summary>
    public static object? EnterCallback(int id)
    {
        BeginCache(id);
        return Frame.Current;
    }

    /// <summary>A call begins on an object that keeps its result for every caller, such as a lazy value.</summary>
    public static void BeginCacheOf(object? keeper, int id)
    {
        int first = keeper is null ? id : FirstCacheOf(keeper, id);
        Hit(first);
        BeginCache(first);
    }

    /// <summary>The call has returned. If it threw, what follows counts for the cache too, which is safe.</summary>
    public static void EndCache() => Frame.MoveTo(Frame.Current?.Parent);

    /// <summary>A path, or an object that has one, is about to be used.</summary>
    /// <param name="target">The path or the object.</param>
    /// <param name="kind">A <see cref="RecordKind"/>.</param>
    public static void Use(object? target, int kind)
    {
        if (FullPathOf(target) is not { } path)
        {
            return;
        }

        Frame? frame = Frame.Current;
        (frame?.Owner ?? Scope.Stray).Use((RecordKind)kind, path);
        frame?.Cache?.Use((RecordKind)kind, path);
    }

    /// <summary>It is kept out of <see cref="Hit"/>, which is then small and saves few registers.</summary>
    [MethodImpl(MethodImplOptions.NoInlining | OptimizedAtOnce)]
    private static void Record(Frame? frame, int id)
    {
        (frame?.Owner ?? Scope.Stray).Hit(id);
        frame?.Cache?.Hit(id);
    }

    private static void EndAfter(Task running, Frame frame) =>
        running.ContinueWith(
            _ => frame.End(),
            CancellationToken.None,
            TaskContinuationOptions.ExecuteSynchronously,
            TaskScheduler.Default
        );

    private static int FirstCacheOf(object keeper, int id) => (int)FirstCaches.GetValue(keeper, _ => id);

    private static Scope EntryScope(int id, Type? type)
    {
        lock (Entries)
        {
            if (Entries.TryGetValue((id, type), out Scope? known))
            {
                return known;
            }

            if (Entries.Count == MostEntriesKept)
            {
                Entries.Clear();
            }

            Type? named = type is { IsGenericType: true } ? type.GetGenericTypeDefinition() : type;
            var scope = new Scope(RecordKind.Entry, id, named?.FullName ?? "");
            Entries.Add((id, type), scope);
            return scope;
        }
    }

    /// <summary>Null for a bad path, of which the call itself will complain.</summary>
    private static string? FullPathOf(object? target)
    {
        try
        {
            return target switch
            {
                FileSystemInfo item => item.FullName,
                string text when text.StartsWith("file:", StringComparison.Ordinal) => new Uri(text).LocalPath,
                string text when text.Length > 0 => Path.GetFullPath(text),
                _ => null,
            };
        }
        catch (Exception error) when (error is ArgumentException or IOException or FormatException)
        {
            return null;
        }
    }
}
