namespace Winnow.History;

/// <summary>Something that is worked out from the cycles, one after another.</summary>
internal interface ILearner
{
    /// <summary>Names its checkpoint, and so holds every setting on which its state depends.</summary>
    string Name { get; }

    /// <summary>A checkpoint of another version is learned again from the results.</summary>
    int Version { get; }

    void Learn(CycleResults cycle);

    void Save(BinaryWriter writer);

    void Load(BinaryReader reader);
}
