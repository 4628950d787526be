using CrmCore.Storage;

namespace CrmCore.Runs;

/// <summary>A model's settings, with what its results must remember of the data: sizes, names and scales.</summary>
internal interface IRunModel
{
    /// <summary>Names the model in the file.</summary>
    string Kind { get; }

    /// <summary>What one atom is called in messages, in the plural.</summary>
    string AtomsName { get; }

    /// <summary>What a component's share is a share of, in messages.</summary>
    string SharedOut => "the data";

    /// <summary>
    /// The columns of the draws: <see cref="DrawColumns.Leading"/>, then the learned hyperparameters.
    /// </summary>
    IReadOnlyList<string> Variables { get; }

    /// <summary>How many evenly spaced draws of each chain are kept whole.</summary>
    int SpacedDraws { get; }

    ISnapshot ReadSnapshot(StateReader reader);

    void Write(StateWriter writer);
}

/// <summary>The variables that every model records first.</summary>
internal static class DrawColumns
{
    public const int Active = 0;
    public const int TotalCount = 1;
    public const int LogJoint = 2;

    public static IReadOnlyList<string> Leading { get; } = ["active", "total_count", "log_joint"];
}
