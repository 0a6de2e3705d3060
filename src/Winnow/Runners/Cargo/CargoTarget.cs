using Winnow.Model;
using Winnow.Processes;
using Winnow.Runners.Shared;

namespace Winnow.Runners.Cargo;

/// <summary>Tests that Cargo starts with one command: those of a test program, or a library's examples.</summary>
/// <param name="Name">Such as <c>parser/test/errors</c>. Its tests' ids begin with it.</param>
/// <param name="Launch">That command, without arguments for the harness.</param>
/// <param name="Program">Null for documentation tests, which rustdoc builds and runs.</param>
internal sealed record CargoTarget(string Name, Launch Launch, BuiltProgram? Program)
{
    /// <summary>
    /// With any value, libtest allows its JSON events on stable Rust. The compiler takes the value for a list of crates
    /// that may use unstable features, so this one changes nothing for code that a test compiles.
    /// </summary>
    private const string Bootstrap = "RUSTC_BOOTSTRAP";
    private const string NoCrate = "winnow_test_events";

    /// <summary>Does as <c>--nocapture</c>, which would leave a failure's event without its message.</summary>
    private const string NoCapture = "RUST_TEST_NOCAPTURE";

    public bool IsDocumentation => Program is null;

    /// <summary>The command with these arguments for the harness.</summary>
    public Launch With(IEnumerable<string> arguments) =>
        Launch.With(IsDocumentation ? arguments.Select(argument => $"--test-args={argument}") : arguments);

    /// <summary>The same, with libtest's unstable options allowed.</summary>
    public Launch WithUnstable(IEnumerable<string> arguments, Agent agent)
    {
        var variables = new Dictionary<string, string>(Launch.Environment);
        variables.TryAdd(Bootstrap, agent.Variable(Bootstrap) ?? NoCrate);
        if (variables.ContainsKey(NoCapture) || agent.Variable(NoCapture) is not null)
        {
            variables[NoCapture] = "0";
        }

        return With(["-Z", "unstable-options", .. arguments]) with
        {
            Environment = variables,
        };
    }

    /// <summary>The id of the test that the harness names so.</summary>
    public TestId IdOf(string name) => new($"{Name}::{(IsDocumentation ? Doctests.WithoutLine(name) : name)}");
}
