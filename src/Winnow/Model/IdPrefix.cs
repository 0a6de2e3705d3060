namespace Winnow.Model;

/// <summary>What stands before the ids of one of several suites, to keep them apart from the others'.</summary>
/// <param name="Text">The suite's name and a slash, or nothing.</param>
internal sealed record IdPrefix(string Text)
{
    public static IdPrefix None { get; } = new("");

    public static IdPrefix OfSuite(string name) => new($"{name}/");

    public bool IsOn(TestId test) => test.Text.StartsWith(Text, StringComparison.Ordinal);

    public string Add(string name) => Text + name;

    public TestId Add(TestId test) => Text.Length == 0 ? test : new TestId(Add(test.Text));

    public TestId Remove(TestId test) => Text.Length == 0 ? test : new TestId(test.Text[Text.Length..]);
}
