using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CrmCore.Engine;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace CrmCore.Features;

/// <summary>
/// One row of a table, with the sum η of its features. The latest change is only noted, since most are proposals that
/// are taken back: these then cost one pass over the row, and leave no rounding error behind.
/// </summary>
internal struct TableRow<TFamily>(TableParameters table) : IRowDensity
    where TFamily : struct, ICellFamily
{
    /// <summary>These keep other workers' sums off this one's last cache line.</summary>
    private const int SpareBlocks = 2;

    private readonly Lanes[] sums = new Lanes[table.Grid.Blocks + SpareBlocks];
    private TraitState state = null!;
    private int first;
    private int pendingSlot;
    private int pendingBy;
    private double precision;
    private double constant;

    public readonly ReadOnlySpan<Lanes> Cells => table.Grid.All.Slice(first, sums.Length - SpareBlocks);

    public void Start(TraitState state, int row)
    {
        (this.state, first, pendingBy, precision) = (state, row * table.Grid.Blocks, 0, state.Precision<TFamily>());
        if (TFamily.Kind == TableLikelihood.Gaussian)
            constant = -table.Grid.ObservedIn(row) * Math.Log(state.NoiseSd() / table.Unit);
        state.Offset().InBlocks().CopyTo(sums);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Change(int slot, int by)
    {
        if (pendingBy != 0 && slot != pendingSlot)
            Sums();
        (pendingSlot, pendingBy) = (slot, pendingBy + by);
    }

    /// <summary>η, with every change in it.</summary>
    public Span<Lanes> Sums()
    {
        ReadOnlySpan<Lanes> trait = pendingBy == 0 ? [] : state.Trait(pendingSlot).InBlocks();
        for (int block = 0; block < trait.Length; block++)
            sums[block] += trait[block] * pendingBy;
        pendingBy = 0;
        return sums.AsSpan(0, sums.Length - SpareBlocks);
    }

    public readonly double LogDensity()
    {
        ReadOnlySpan<Lanes> cells = Cells, settled = sums;
        ReadOnlySpan<Lanes> trait = (pendingBy == 0 ? state.Offset() : state.Trait(pendingSlot)).InBlocks();
        Lanes by = Vector256.Create((double)pendingBy);
        var total = new CellSums<TFamily>();
        for (int block = 0; block < cells.Length; block++)
            total.Add(cells[block], settled[block] + trait[block] * by);
        return precision * total.Total + constant;
    }
}
