using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using Winnow.Bench.Checkouts;

namespace Winnow.Bench.Impact.Faults;

/// <summary>The faults that have been found in one commit of a project, as they are saved.</summary>
/// <param name="Commit">The commit to which they apply.</param>
/// <param name="Tried">How many candidates of each kind have been run, so that a search can go on.</param>
/// <param name="Faults">Those that were kept.</param>
internal sealed record FaultFile(string Commit, Dictionary<FaultKind, int> Tried, List<Fault> Faults)
{
    private static readonly JsonSerializerOptions Format = new(JsonSerializerDefaults.Web)
    {
        WriteIndented = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false) },
    };

    public static FaultFile Read(string path, string commit)
    {
        try
        {
            FaultFile file = JsonSerializer.Deserialize<FaultFile>(File.ReadAllText(path), Format)
                ?? throw new JsonException("it is null");
            if (file.Commit != commit)
            {
                throw new CannotCompareException($"{path} holds the faults of another commit, {file.Commit}");
            }

            if (!file.Faults.TrueForAll(fault => fault is { Failing.Length: > 0 }))
            {
                throw new JsonException("one has no failing test");
            }

            return file;
        }
        catch (JsonException problem)
        {
            throw new CannotCompareException($"{path} is not a file of faults: {problem.Message}");
        }
    }

    public IEnumerable<Fault> Of(FaultKind kind) => Faults.Where(fault => fault.Kind == kind);

    public void Save(string path)
    {
        string draft = $"{path}.new";
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        File.WriteAllText(draft, JsonSerializer.Serialize(this, Format));
        File.Move(draft, path, overwrite: true);
    }
}
