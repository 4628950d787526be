namespace CrmCore.Engine;

/// <summary>A change to the counts of the row in one lane of a block.</summary>
/// <param name="Lane">The row's place in the block.</param>
/// <param name="Slot">The atom that gains.</param>
/// <param name="By">How much it gains; 0 stands for the row as it is.</param>
/// <param name="From">An atom that loses as much, or −1.</param>
internal readonly record struct RowChange(int Lane, int Slot, int By, int From = -1);

/// <summary>One worker's view of the densities of a block of rows, which scores many changes in a call.</summary>
internal abstract class RowBlock
{
    public const int MostRows = 64;

    /// <summary>Turns to some rows, as if they used no atom.</summary>
    public abstract void Start(TraitState state, ReadOnlySpan<int> rows);

    /// <summary>Makes a change.</summary>
    public abstract void Change(int lane, int slot, int by);

    /// <summary>The log density that each change would give its row. None is made.</summary>
    public abstract void Score(ReadOnlySpan<RowChange> changes, Span<double> logDensities);
}
