using System.Runtime.CompilerServices;

namespace Winnow.Probe;

/// <summary>Whom running code works for. It flows into the tasks and threads that the code starts.</summary>
internal sealed class Frame
{
    private static readonly AsyncLocal<Frame?> Flowing = new(change => OnThread.Frame = change.CurrentValue);

    /// <summary>The frame of the entry or the static constructor, which may be this one.</summary>
    private readonly Frame _entry;

    private Scope _owner;

    /// <summary>For an entry or a static constructor.</summary>
    public Frame(Frame? parent, Scope owner, Scope? cache, bool inTest)
    {
        _entry = this;
        _owner = owner;
        Parent = parent;
        Cache = cache;
        InTest = inTest;
    }

    /// <summary>For a call whose result is kept. Its owner is always that of its parent.</summary>
    public Frame(Frame? parent, Scope cache)
        : this(parent, Scope.Stray, cache, parent?.InTest ?? false) => _entry = parent?._entry ?? this;

    public static Frame? Current => OnThread.Frame;

    public Frame? Parent { get; }

    /// <summary>The scope of the entry or the static constructor that is running.</summary>
    public Scope Owner => _entry._owner;

    /// <summary>The scope of the innermost call whose result is kept.</summary>
    public Scope? Cache { get; }

    /// <summary>Whether a test's method that is called now is part of the owner's work.</summary>
    public bool InTest { get; }

    public static void MoveTo(Frame? frame) => Flowing.Value = frame;

    /// <summary>Whether there is nothing to log for an id.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Has(int id) => Owner.Has(id) && (Cache is null || Cache.Has(id));

    /// <summary>A thread that outlives its entry may go on to serve any test.</summary>
    public void End() => _owner = Scope.Stray;

    /// <summary>
    /// Follows <see cref="Flowing"/>, which takes several times as long to read. Having no static constructor, it is
    /// read with no check for one.
    /// </summary>
    private static class OnThread
    {
        [ThreadStatic]
        public static Frame? Frame;
    }
}
