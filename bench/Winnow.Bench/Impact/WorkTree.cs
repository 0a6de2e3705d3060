using System.Text;
using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Impact;

/// <summary>
/// A clean git work tree, in which faults come and go. Files and patches are read with one character for each byte, so
/// that any encoding survives.
/// </summary>
internal sealed class WorkTree : IDisposable
{
    /// <summary>What the benchmark itself may leave, which must not show as a change.</summary>
    private const string Litter = $"\n{CheckoutConfig.Name}\n.winnow/\n__pycache__/\n.pytest_cache/\n";

    /// <summary>Python takes a compiled file for current if its source has the same size and second.</summary>
    private static readonly TimeSpan FileTimeStep = TimeSpan.FromSeconds(1);

    private readonly Checkout _checkout;
    private readonly Shell _shell;
    private readonly string _excludeFile;
    private readonly byte[]? _ownExcludes;

    public WorkTree(Checkout checkout, Shell shell)
    {
        _checkout = checkout;
        _shell = shell.Unstoppable();
        Commit = Git("rev-parse", "--verify", "HEAD").Trim();
        string changes = Git("status", "--porcelain", "--untracked-files=all");
        if (Lines(changes).FirstOrDefault(line => !IsUntrackedConfig(line)) is { } change)
        {
            throw new CannotCompareException($"commit or ignore its changes first, such as '{change.Trim()}'");
        }

        _excludeFile = Path.GetFullPath(Git("rev-parse", "--git-path", "info/exclude").Trim(), checkout.Folder);
        _ownExcludes = File.Exists(_excludeFile) ? File.ReadAllBytes(_excludeFile) : null;
        Directory.CreateDirectory(Path.GetDirectoryName(_excludeFile)!);
        File.AppendAllText(_excludeFile, Litter);
    }

    public string Commit { get; }

    public static string[] Lines(string text) => text.Split('\n', StringSplitOptions.RemoveEmptyEntries);

    /// <summary>What a git command prints. It must succeed.</summary>
    public string Git(params string[] arguments)
    {
        FinishedRun run = StartGit(arguments);
        if (run.ExitCode != 0)
        {
            throw new CannotCompareException($"git {arguments[0]} exited with {run.ExitCode}: {run.LastWords}");
        }

        return run.Output;
    }

    public string Read(string file) => BytesOf(_checkout[file]);

    /// <summary>The patch that would give a file this content.</summary>
    public string PatchTo(string file, string content)
    {
        try
        {
            File.WriteAllBytes(_checkout[file], Encoding.Latin1.GetBytes(content));
            return BytesOf(StartGit("diff-files", "--patch", "--", file).OutputPath);
        }
        finally
        {
            Restore();
        }
    }

    /// <summary>The patch that undoes a commit in some files. Null if it no longer applies.</summary>
    public string? PatchThatUndoes(string commit, string[] files)
    {
        FinishedRun diff = StartGit(["diff-tree", "--patch", commit, $"{commit}^", "--", .. files]);
        string patch = BytesOf(diff.OutputPath);
        bool applies = diff.ExitCode == 0 && StartGit("apply", "--check", Saved(patch)).ExitCode == 0;
        return applies ? patch : null;
    }

    /// <summary>Does something while a patch is applied, and then takes away all that has changed.</summary>
    public T With<T>(string patch, Func<T> action)
    {
        try
        {
            Git("apply", "--whitespace=nowarn", Saved(patch));
            Task nextFileTime = Task.Delay(FileTimeStep);
            T result = action();
            nextFileTime.Wait();
            return result;
        }
        finally
        {
            Restore();
        }
    }

    /// <summary>Takes away a fault, and whatever tests have written that git does not ignore.</summary>
    public void Restore()
    {
        Git("checkout", "--quiet", "--", ".");
        Git("clean", "--quiet", "--force", "-d");
    }

    public void Dispose()
    {
        Restore();
        if (_ownExcludes is null)
        {
            File.Delete(_excludeFile);
            return;
        }

        File.WriteAllBytes(_excludeFile, _ownExcludes);
    }

    private static bool IsUntrackedConfig(string status) =>
        status.StartsWith("?? ", StringComparison.Ordinal) && Path.GetFileName(status[3..]) == CheckoutConfig.Name;

    private static string BytesOf(string path) => Encoding.Latin1.GetString(File.ReadAllBytes(path));

    private FinishedRun StartGit(params string[] arguments) =>
        _shell.Exec("git", ["git", "--literal-pathspecs", "-c", "core.quotePath=false", .. arguments]);

    private string Saved(string patch)
    {
        string path = _shell["fault.patch"];
        File.WriteAllBytes(path, Encoding.Latin1.GetBytes(patch));
        return path;
    }
}
