using Winnow.Text;

namespace Winnow.Runners.Cargo;

/// <summary>What a Cargo.toml says of its workspace. It is read without Cargo, which need not be installed.</summary>
internal sealed class CargoWorkspace
{
    public const string Manifest = "Cargo.toml";

    private readonly string _folder;
    private readonly string[] _members;
    private readonly string[] _excluded;

    private CargoWorkspace(string folder, TomlSection manifest)
    {
        TomlSection workspace = manifest.Table("workspace");
        _folder = folder;
        _members = workspace.Strings("members") ?? [];
        _excluded = workspace.Strings("exclude") ?? [];
        HasDefaultMembers = workspace.Has("default-members");
        HasRootPackage = manifest.Has("package");
    }

    /// <summary>Whether it names the members that a plain <c>cargo test</c> takes.</summary>
    public bool HasDefaultMembers { get; }

    /// <summary>Whether its root is a package too. A plain <c>cargo test</c> then takes only that one.</summary>
    public bool HasRootPackage { get; }

    /// <summary>Null where the folder is not the root of a workspace, or its manifest cannot be read.</summary>
    public static CargoWorkspace? At(string folder)
    {
        string path = Path.Join(folder, Manifest);
        try
        {
            TomlSection? manifest = File.Exists(path) ? TomlSection.Parse(File.ReadAllText(path), path) : null;
            return manifest?.Has("workspace") == true ? new CargoWorkspace(folder, manifest) : null;
        }
        catch (Exception error) when (error is InputException or IOException or UnauthorizedAccessException)
        {
            // Cargo says what is wrong with it at the first run.
            return null;
        }
    }

    /// <summary>
    /// Whether the package in a folder belongs to the workspace whose root is an outer folder. As for Cargo, that is
    /// the nearest workspace above it that does not exclude it.
    /// </summary>
    public static bool Includes(string outer, string folder)
    {
        string root = Normal(outer);
        string package = Normal(folder);
        for (string? above = package; above is not null; above = Path.GetDirectoryName(above))
        {
            if (At(above) is { } workspace && !workspace.Excludes(package))
            {
                return above == root;
            }
        }

        return false;
    }

    private static string Normal(string path) => Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));

    private bool Excludes(string package)
    {
        return _excluded.Any(Holds) && !_members.Any(Holds);

        bool Holds(string entry)
        {
            string prefix = Normal(Path.Combine(_folder, entry)) + Path.DirectorySeparatorChar;
            return (package + Path.DirectorySeparatorChar).StartsWith(prefix, StringComparison.Ordinal);
        }
    }
}
