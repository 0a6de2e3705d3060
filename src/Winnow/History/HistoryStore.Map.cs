using Winnow.Impact.Map;

namespace Winnow.History;

/// <summary>Reads what tests use.</summary>
internal sealed partial class HistoryStore
{
    public ImpactMap Map() => new MapTable(_database).Read(_wholeCyclesOnly);
}
