using System.Runtime.InteropServices;
using System.Text.Json;
using Winnow.Text;

namespace Winnow.Metamorphic.Strategies;

/// <summary>
/// Named arrays of numbers that strategies learn into, kept between runs. Those that a run does not use are kept too.
/// The file is JSON, and holds each array's bytes in Base64, so that no digit is lost.
/// </summary>
internal sealed class LearnedState
{
    private const int Version = 1;

    private readonly SortedDictionary<string, double[]> _arrays = new(StringComparer.Ordinal);
    private readonly string? _path;

    private LearnedState(string? path) => _path = path;

    /// <summary>How many runs came before. Each draws other sources first.</summary>
    public int Runs { get; private set; }

    /// <summary>Starts empty if there is no such file. With no path, nothing is saved either.</summary>
    public static LearnedState Load(string? path)
    {
        var state = new LearnedState(path);
        if (!File.Exists(path))
        {
            return state;
        }

        string text = TextFile.ReadAll(path, _ => { });
        JsonInput root = JsonInput.Parse(text, path);
        if (root["morphState"]?.Number != Version)
        {
            throw root.Error($"this is not a state file of version {Version}", "upgrade winnow, or name another file");
        }

        state.Runs = (int)root.Required("runs").Number;
        foreach ((string name, JsonInput stored) in root.Required("arrays").Fields)
        {
            double[]? numbers = Decode(stored.Text);
            if (numbers is null)
            {
                throw stored.Error($"{Wording.Quote(name)} is damaged", "delete the file to learn afresh");
            }

            state._arrays[name] = numbers;
        }

        return state;
    }

    /// <summary>The array to learn into: as the last run left it, or else new.</summary>
    /// <param name="name">Its name in the file.</param>
    /// <param name="length">A stored array of another length is replaced.</param>
    /// <param name="initial">Gives the number at each place of a new array; null for zeros.</param>
    public double[] Numbers(string name, int length, Func<int, double>? initial = null)
    {
        if (_arrays.TryGetValue(name, out double[]? known) && known.Length == length)
        {
            return known;
        }

        double[] numbers = initial is null ? new double[length] : [.. Enumerable.Range(0, length).Select(initial)];
        _arrays[name] = numbers;
        return numbers;
    }

    /// <summary>Saves the arrays, and counts one more run.</summary>
    public void Save()
    {
        if (_path is null)
        {
            return;
        }

        string folder = Path.GetDirectoryName(Path.GetFullPath(_path))!;
        Directory.CreateDirectory(folder);
        JsonOutput.Save(_path, WriteFields);
    }

    /// <summary>Null unless the text is Base64 for finite numbers.</summary>
    private static double[]? Decode(string base64)
    {
        byte[] bytes = new byte[base64.Length];
        if (!Convert.TryFromBase64String(base64, bytes, out int length))
        {
            return null;
        }

        double[] numbers = MemoryMarshal.Cast<byte, double>(bytes.AsSpan(0, length)).ToArray();
        return Array.TrueForAll(numbers, double.IsFinite) ? numbers : null;
    }

    private void WriteFields(Utf8JsonWriter json)
    {
        json.WriteNumber("morphState", Version);
        json.WriteNumber("runs", Runs + 1);
        json.WriteStartObject("arrays");
        foreach ((string name, double[] numbers) in _arrays)
        {
            json.WriteBase64String(name, MemoryMarshal.AsBytes(numbers.AsSpan()));
        }

        json.WriteEndObject();
    }
}
