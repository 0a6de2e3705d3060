using System.Text.Json;
using Winnow.Model;

namespace Winnow.Runners.Dotnet;

/// <summary>One case of a test, such as a data row.</summary>
/// <param name="Id">The test's id, which its rows share in xUnit and MSTest.</param>
/// <param name="DisplayName">The name under which its result will come.</param>
/// <param name="Handle">The host's own description, which selects exactly this case.</param>
/// <param name="Explicit">True for a case that runs only when asked for by name, which winnow never does.</param>
internal sealed record TestCase(TestId Id, string? DisplayName, JsonElement Handle, bool Explicit);
