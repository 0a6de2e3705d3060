using Winnow.Text;

namespace Winnow.Bench.Checkouts;

/// <summary>A checkout's own configuration, or else one from <c>winnow init</c> that lasts until disposal.</summary>
internal sealed class CheckoutConfig : IDisposable
{
    public const string Name = "winnow.toml";

    private readonly bool _isOwn;

    public CheckoutConfig(Checkout checkout, WinnowProgram winnow)
    {
        Path = checkout[Name];
        _isOwn = File.Exists(Path);
        if (_isOwn)
        {
            return;
        }

        try
        {
            Init(winnow, checkout.Runner);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public string Path { get; }

    public T Read<T>(Func<TomlSection, T> read)
    {
        try
        {
            return read(TomlSection.Parse(File.ReadAllText(Path), Path));
        }
        catch (InputException problem)
        {
            throw new CannotCompareException(problem.Message);
        }
    }

    public void Dispose()
    {
        if (!_isOwn)
        {
            File.Delete(Path);
        }
    }

    private static void Init(WinnowProgram winnow, string? runner)
    {
        FinishedRun init = winnow.Start("init", runner is null ? ["init"] : ["init", "--runner", runner]);
        if (init.ExitCode != 0)
        {
            throw new CannotCompareException($"winnow init exited with {init.ExitCode}: {init.LastWords}");
        }
    }
}
