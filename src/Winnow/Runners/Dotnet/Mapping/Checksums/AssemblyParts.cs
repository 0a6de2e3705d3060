using Winnow.Impact.Map;

namespace Winnow.Runners.Dotnet.Mapping.Checksums;

/// <summary>Where a type's parts are among those of its assembly.</summary>
/// <param name="Name">Its plain name, such as <c>Shop.Cart+Line</c>.</param>
/// <param name="Shape">See <see cref="TypeChecksums.Shape"/>.</param>
/// <param name="Surface">See <see cref="TypeChecksums.Surface"/>.</param>
internal sealed record TypeParts(string Name, int Shape, int Surface);

/// <summary>An assembly, divided into parts.</summary>
/// <param name="Parts">First those that the constants name, and then those of each type.</param>
/// <param name="Types">The types that the source declares.</param>
/// <param name="Holders">For the row of each method, that of the method whose piece it is, or else its own.</param>
/// <param name="MethodParts">For the row of each method, its part or <see cref="None"/>.</param>
/// <param name="Sources">The full paths of the files that were compiled.</param>
internal sealed record AssemblyParts(
    CompiledPart[] Parts,
    TypeParts[] Types,
    int[] Holders,
    int[] MethodParts,
    string[] Sources
)
{
    /// <summary>For generated code that many methods share, and that is in the checksum of each.</summary>
    public const int None = -1;

    /// <summary>Its attributes, and the hooks that run for every test.</summary>
    public const int Manifest = 0;

    public const int Resources = 1;

    /// <summary>Every declaration in it, for code that searches it by reflection.</summary>
    public const int Contents = 2;
}
