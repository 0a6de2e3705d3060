using System.Text.Json;
using Winnow.Processes;
using Winnow.Text;

namespace Winnow.Runners.Dotnet.VsTest;

/// <summary>The warnings and errors that vstest logs during one request.</summary>
internal sealed class VsTestLog
{
    private const int InformationLevel = 0;
    private const int ErrorLevel = 2;

    private readonly OutputTail _text = new();

    /// <summary>Whether there was an error that is not also a test's result.</summary>
    public bool HasError { get; private set; }

    public void Add(JsonElement payload)
    {
        string text = payload.Text("Message") ?? "";
        double level = payload.Number("MessageLevel") ?? InformationLevel;
        bool repeatsResult = HostLog.IsFailedXunitTest(text) || HostLog.IsFailedNUnitSetUp(text);
        if (level >= ErrorLevel && !repeatsResult)
        {
            HasError = true;
        }

        // An error's cause follows it, so from then on everything is kept.
        if (HasError || level > InformationLevel)
        {
            _text.Append(text + "\n");
        }
    }

    public override string ToString() => _text.ToString();
}
