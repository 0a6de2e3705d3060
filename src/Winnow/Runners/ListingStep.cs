namespace Winnow.Runners;

/// <summary>What a runner does before any test can be planned.</summary>
internal enum ListingStep
{
    Building,
    Listing,
}
