using Winnow.Model;
using Winnow.Runners;
using Winnow.Text;

namespace Winnow.Configuration;

/// <summary>A runner in a folder, as winnow.toml asks for it at its top or in a <c>[[suite]]</c> table.</summary>
/// <param name="Name">What <c>--suite</c> calls it. For the one at the top, that is its runner's name.</param>
/// <param name="Prefix">What stands before its ids.</param>
/// <param name="Kind">Its runner.</param>
/// <param name="Table">The runner's settings.</param>
/// <param name="Folder">The full path of the folder in which the runner starts.</param>
internal sealed record SuiteConfig(string Name, IdPrefix Prefix, RunnerKind Kind, TomlSection Table, string Folder)
{
    /// <summary>Where its folder is named.</summary>
    public required Place Place { get; init; }

    /// <param name="typed">Further arguments for the tool.</param>
    public IRunner CreateRunner(string[] typed)
    {
        if (!Directory.Exists(Folder))
        {
            throw Place.Error(
                $"there is no folder {Wording.Quote(Folder)}",
                "give its path from the folder of winnow.toml"
            );
        }

        Func<IRunner> create = Kind.Configure(Table, Folder, typed);
        return create();
    }
}
