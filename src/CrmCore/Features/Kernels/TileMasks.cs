using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>One tile's bit masks for a pass, by atom in order of arrival, as far as any of its rows reaches.</summary>
internal readonly ref struct TileMasks
{
    public TileMasks(CountsStep step, int tile, TileScratch scratch)
    {
        ReadOnlySpan<int> columns = step.Plan.Columns;
        int atoms = columns.Length, head = Math.Min(step.Slices.Schedule.Head, atoms), pairs = step.Plan.Pairs.Length;
        Span<ulong> all = scratch.Masks(4 * atoms + pairs);
        Span<ulong> present = all[..atoms], later = all.Slice(atoms, atoms), reaching = all.Slice(2 * atoms, atoms);
        Assignments x = step.State.X;
        ulong rows = x.Masks(Assignments.OffsetColumn)[tile], seen = 0;
        for (int atom = atoms - 1; atom >= 0; atom--)
        {
            present[atom] = x.Masks(columns[atom])[tile];
            later[atom] = seen;
            seen |= present[atom];
            reaching[atom] = atom < head ? rows : seen;
        }

        for (ulong lanes = step.Slices.Overshooting(tile) & rows; lanes != 0;)
        {
            int lane = TileGrid.PopLane(ref lanes), next = head;
            while ((reaching[next] >> lane & 1) != 0)
                next++;
            foreach (ref ulong mask in reaching.Slice(next, step.Slices.Overshoot(tile, lane)))
                mask |= 1UL << lane;
        }

        int reach = atoms;
        while (reach > head && reaching[reach - 1] == 0)
            reach--;
        Present = present[..reach];
        Later = later;
        Reaching = reaching;
        Span<ulong> rare = all.Slice(3 * atoms, pairs + reach);
        RareCells.Mark(step.Key, step.State.Grid.First + tile, rare);
        Rare = rare;
    }

    /// <summary>The rows that have each atom.</summary>
    public Span<ulong> Present { get; }

    /// <summary>The rows that had a later atom when the pass began.</summary>
    public ReadOnlySpan<ulong> Later { get; }

    /// <summary>The rows whose slice reaches each atom.</summary>
    public ReadOnlySpan<ulong> Reaching { get; }

    /// <summary>By decision, pairs first: see <see cref="RareCells"/>.</summary>
    public ReadOnlySpan<ulong> Rare { get; }
}
