using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>
/// X given the atoms, the traits and the slices. Rows are independent then, so tiles run in parallel: first the pair
/// flips, then a Gibbs step for each atom within reach.
/// </summary>
internal sealed class CountsStep
{
    private readonly TileKernel kernel;
    private readonly TileGrid.BlockAction updateBlock;

    public CountsStep(FeatureState state, TileKernel kernel)
    {
        (State, this.kernel) = (state, kernel);
        Plan = new CountsPlan(state);
        Slices = new RowSlices(state.Grid);
        updateBlock = UpdateBlock;
    }

    public FeatureState State { get; }

    public CountsPlan Plan { get; }

    public RowSlices Slices { get; }

    public StreamKey Key { get; private set; }

    public void Draw(int pairs, StreamKey key)
    {
        Prepare(pairs, key);
        Run();
    }

    public void Prepare(int pairs, StreamKey key)
    {
        Key = key.Branch(0);
        Plan.Build();
        Plan.ChoosePairs(Math.Min(Slices.Schedule.Head, Plan.Atoms), pairs, key.Branch(1));
    }

    public void Run()
    {
        State.Grid.ForBlocks(updateBlock);
        State.X.Merge();
    }

    private void UpdateBlock(int firstTile, int endTile, int worker)
    {
        TileScratch scratch = TileScratch.Pool.Get();
        Tally tally = State.X.TallyOf(worker);
        ReadOnlySpan<int> columns = Plan.Columns;
        for (int tile = firstTile; tile < endTile; tile++)
        {
            if (State.X.Masks(Assignments.OffsetColumn)[tile] == 0)
                continue;
            var masks = new TileMasks(this, tile, scratch);
            kernel.Update(this, tile, masks, scratch);
            for (int atom = 0; atom < masks.Present.Length; atom++)
            {
                if (masks.Present[atom] != State.X.Masks(columns[atom])[tile])
                    tally.Set(tile, columns[atom], masks.Present[atom]);
            }
        }
        TileScratch.Pool.Return(scratch);
    }
}
