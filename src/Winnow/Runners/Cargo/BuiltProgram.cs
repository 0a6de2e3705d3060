using System.Text.Json;
using Winnow.Text;

namespace Winnow.Runners.Cargo;

/// <summary>A test program that Cargo has built.</summary>
/// <param name="File">Its path.</param>
/// <param name="Kind">The kind of its target: lib, bin, test, example or bench.</param>
/// <param name="Name">The name of its target.</param>
internal sealed record BuiltProgram(string File, string Kind, string Name)
{
    private const string Library = "lib";
    private const int BlockBytes = 1 << 20;

    /// <summary>How ids name the target within its package.</summary>
    public string Label => Kind == Library ? Library : $"{Kind}/{Name}";

    /// <summary>The options that have Cargo test this target.</summary>
    public string[] Selector => Kind == Library ? ["--lib"] : [$"--{Kind}", Name];

    /// <summary>The folder above that of its profile. It has the platform's name, where a build names one.</summary>
    public string PlatformFolder =>
        Path.GetFileName(Path.GetFullPath(Path.Join(Path.GetDirectoryName(File), "..", "..")));

    /// <summary>
    /// Whether it has the option <c>--list</c>. It cannot be asked, because a program with a harness of its own may
    /// answer by running its tests.
    /// </summary>
    public bool OffersList { get; } = Holds(File, HelpOfList) || Holds(File, EntryOfLibtest);

    /// <summary>The words of libtest, which its imitations copy.</summary>
    private static ReadOnlySpan<byte> HelpOfList => "List all tests and benchmarks"u8;

    /// <summary>What a program imports where libtest is a shared library, as with older compilers.</summary>
    private static ReadOnlySpan<byte> EntryOfLibtest => "4test16test_main_static"u8;

    /// <summary>The test programs among Cargo's JSON messages.</summary>
    public static List<BuiltProgram> In(string messages)
    {
        IEnumerable<JsonElement> artifacts = messages
            .Split('\n')
            .Where(line => line.StartsWith("{\"reason\":\"compiler-artifact\"", StringComparison.Ordinal))
            .Select(line => JsonElement.Parse(line));
        return [.. artifacts.Where(IsTestProgram).Select(Of)];
    }

    private static bool IsTestProgram(JsonElement artifact) =>
        artifact.Field("profile").Is("test") && artifact.Text("executable") is not null;

    private static BuiltProgram Of(JsonElement artifact)
    {
        JsonElement target = artifact.Field("target");

        // A library's kinds are its crate types, such as cdylib or proc-macro.
        string kind = target.Items("kind").First().GetString()!;
        kind = kind is "bin" or "test" or "example" or "bench" ? kind : Library;
        return new BuiltProgram(artifact.Text("executable")!, kind, target.Text("name")!);
    }

    private static bool Holds(string path, ReadOnlySpan<byte> text)
    {
        using var file = System.IO.File.OpenHandle(path);
        byte[] block = new byte[BlockBytes + text.Length];
        for (long offset = 0; offset < RandomAccess.GetLength(file); offset += BlockBytes)
        {
            int read = RandomAccess.Read(file, block, offset);
            if (block.AsSpan(0, read).IndexOf(text) >= 0)
            {
                return true;
            }
        }

        return false;
    }
}
