using System.Text.Json.Nodes;
using Winnow.Text;

namespace Winnow.Metamorphic.Programs;

/// <summary>A program's output for one input, and the context that it offers.</summary>
internal sealed record Reply(JsonNode? Output, float[] Context)
{
    /// <summary>What must hold unless the program checks a relation itself: the outputs are equal as JSON.</summary>
    public static bool IsUnchanged<TInput>(Trial<TInput, Reply> trial) =>
        JsonNode.DeepEquals(trial.SourceOutput.Output, trial.FollowUpOutput.Output);

    public override string ToString() => Wording.Quote(Output?.ToJsonString() ?? "null");
}
