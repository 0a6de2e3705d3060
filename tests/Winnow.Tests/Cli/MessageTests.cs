namespace Winnow.Tests.Cli;

/// <summary>The way out that an error names can be followed as it stands.</summary>
public sealed class MessageTests : IDisposable
{
    private readonly Sandbox _box = new();

    public void Dispose() => _box.Dispose();

    [Fact]
    public void The_help_for_a_nested_command_is_named_in_full() =>
        Assert.Contains("see 'winnow history prune --help'", _box.Winnow("history", "prune", "--keep").Expect(2).Error);

    [Fact]
    public void The_form_of_a_store_url_is_not_masked_as_a_secret()
    {
        string error = _box.Winnow("status", "--store", "postgresql://h:x/db").Expect(2).Error;
        Assert.Contains("write postgresql://USER@HOST:PORT/DATABASE", error);
    }
}
