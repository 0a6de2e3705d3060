using Winnow.Text;

namespace Winnow.Selection.Simulation;

/// <summary>Reads an instance from JSON, or from the Prolog facts in which the paper's are published.</summary>
internal static class InstanceFile
{
    public static Instance Read(string path, Action<string> warn)
    {
        string text = TextFile.ReadAll(path, warn);
        if (Sniff.Of(path, text) == Syntax.Json)
        {
            return InstanceJson.Read(text, path);
        }

        return InstanceFacts.Read(text, path);
    }
}
