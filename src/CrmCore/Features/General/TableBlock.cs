using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CrmCore.Engine;
using CrmCore.Numerics;
using Lanes = System.Runtime.Intrinsics.Vector256<double>;

namespace CrmCore.Features;

/// <summary>Rows of a table with the sums η of their features. Densities lack the terms that no count enters.</summary>
internal sealed unsafe class TableBlock<TFamily>(TableParameters table) : RowBlock
    where TFamily : struct, ICellFamily
{
    private readonly AlignedArray<double> sums = new(Math.Min(MostRows, table.Grid.Rows) * table.Grid.Width);
    private readonly int[] rows = new int[MostRows];
    private TraitState state = null!;

    public Span<double> Sums(int lane) => sums.Span.Slice(lane * state.TraitSize, state.TraitSize);

    public override void Start(TraitState state, ReadOnlySpan<int> rows)
    {
        this.state = state;
        rows.CopyTo(this.rows);
        ReadOnlySpan<Lanes> offset = state.Offset().InBlocks();
        Span<Lanes> all = sums.Span.InBlocks();
        for (int lane = 0, next = 0; lane < rows.Length; lane++)
        {
            foreach (Lanes value in offset)
                all[next++] = value;
        }
    }

    public override void Change(int lane, int slot, int by) => VectorMath.AddScaled(Sums(lane), by, state.Trait(slot));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override void Score(ReadOnlySpan<RowChange> changes, Span<double> logDensities)
    {
        nint blocks = table.Grid.Blocks;
        double precision = state.Precision<TFamily>();
        var all = (Lanes*)sums.Pointer;
        fixed (Lanes* grid = table.Grid.All)
        fixed (double* traits = state.Slots == 0 ? state.Offset() : state.Trait(0))
        {
            for (int index = 0; index < changes.Length; index++)
            {
                ref readonly RowChange change = ref changes[index];
                Lanes* cells = grid + rows[change.Lane] * blocks, sum = all + change.Lane * blocks;
                Lanes* gaining = change.By == 0 ? sum : (Lanes*)traits + change.Slot * blocks;
                Lanes by = Vector256.Create((double)change.By);
                var total = new CellSums<TFamily>();
                if (change.From < 0)
                {
                    for (nint block = 0; block < blocks; block++)
                        total.Add(cells[block], sum[block] + gaining[block] * by);
                }
                else
                {
                    Lanes* losing = (Lanes*)traits + change.From * blocks;
                    for (nint block = 0; block < blocks; block++)
                        total.Add(cells[block], sum[block] + (gaining[block] - losing[block]) * by);
                }
                logDensities[index] = precision * total.Total;
            }
        }
    }
}
