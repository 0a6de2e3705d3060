using System.Runtime.InteropServices;
using Winnow.Text;

namespace Winnow.Metamorphic.Strategies;

/// <summary>Named arrays of numbers that strategies learn into, kept between runs. Those that a run does not use are kept too.</summary>
internal sealed class Knowledge
{
    private const int Version = 1;

    private readonly SortedDictionary<string, double[]> _arrays = new(StringComparer.Ordinal);
    private readonly string? _path;

    private Knowledge(string? path) => _path = path;

    /// <summary>How many runs came before. Each draws other sources first.</summary>
    public int Runs { get; private set; }

    public static Knowledge Load(string? path)
    {
        var knowledge = new Knowledge(path);
        if (!File.Exists(path))
        {
            return knowledge;
        }

        JsonInput root = JsonInput.Parse(TextFile.ReadAll(path, _ => { }), path);
        if (root["morphState"]?.Number != Version)
        {
            throw root.Error($"this is not a state file of version {Version}", "upgrade winnow, or name another file");
        }

        knowledge.Runs = (int)root.Required("runs").Number;
        foreach ((string name, JsonInput stored) in root.Required("arrays").Fields)
        {
            byte[] bytes = new byte[stored.Text.Length];
            knowledge._arrays[name] =
                Convert.TryFromBase64String(stored.Text, bytes, out int length)
                && MemoryMarshal.Cast<byte, double>(bytes.AsSpan(0, length)).ToArray() is var numbers
                && Array.TrueForAll(numbers, double.IsFinite)
                    ? numbers
                    : throw stored.Error($"{Wording.Quote(name)} is damaged", "delete the file to learn afresh");
        }

        return knowledge;
    }

    /// <summary>The array to learn into: as the last run left it, or else new.</summary>
    public double[] Numbers(string name, int length, Func<int, double>? initial = null) =>
        _arrays.TryGetValue(name, out double[]? known) && known.Length == length
            ? known
            : _arrays[name] = initial is null ? new double[length] : [.. Enumerable.Range(0, length).Select(initial)];

    public void Save()
    {
        if (_path is null)
        {
            return;
        }

        Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(_path))!);
        JsonOutput.Save(_path, json =>
        {
            json.WriteNumber("morphState", Version);
            json.WriteNumber("runs", Runs + 1);
            json.WriteObject("arrays", _ =>
                _arrays
                    .ToList()
                    .ForEach(array => json.WriteBase64String(array.Key, MemoryMarshal.AsBytes(array.Value.AsSpan())))
            );
        });
    }
}
