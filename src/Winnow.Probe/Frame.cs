namespace Winnow.Probe;

/// <summary>Whom running code works for. It flows into the tasks and threads that the code starts.</summary>
internal sealed class Frame(Frame? parent, Scope owner, Scope? cache, bool inTest)
{
    private static readonly AsyncLocal<Frame?> Flowing = new(change => _current = change.CurrentValue);

    /// <summary>Follows <see cref="Flowing"/>, which takes several times as long to read.</summary>
    [ThreadStatic]
    private static Frame? _current;

    public static Frame? Current => _current;

    public Frame? Parent => parent;

    /// <summary>The scope of the entry or the static constructor that is running.</summary>
    public Scope Owner { get; private set; } = owner;

    /// <summary>The scope of the innermost call whose result is kept.</summary>
    public Scope? Cache => cache;

    /// <summary>Whether a test's method that is called now is part of the owner's work.</summary>
    public bool InTest => inTest;

    public static void MoveTo(Frame? frame) => Flowing.Value = frame;

    /// <summary>A thread that outlives its entry may go on to serve any test.</summary>
    public void End() => Owner = Scope.Stray;
}
