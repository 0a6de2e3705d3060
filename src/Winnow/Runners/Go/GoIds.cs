using Winnow.Model;

namespace Winnow.Runners.Go;

/// <summary>
/// An id is a top-level test with all its subtests, as <c>package.TestName</c>. A name is an identifier, so it holds no
/// dot, and nothing that a pattern would misread.
/// </summary>
internal static class GoIds
{
    public static TestId Of(string package, string name) => new($"{package}.{name}");

    public static string PackageOf(TestId test) => test.Text[..test.Text.LastIndexOf('.')];

    public static string NameOf(TestId test) => test.Text[(test.Text.LastIndexOf('.') + 1)..];
}
