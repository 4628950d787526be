using System.Runtime.CompilerServices;
using CrmCore.Numerics;
using V = CrmCore.Numerics.Singles256;

namespace CrmCore.Factors;

/// <summary>SᵀS, SᵀZ and the diagonal of ZᵀZ: all that the loadings and the noise need of the rows.</summary>
internal sealed unsafe class FactorSums
{
    private const int Step = NormalMath.Step;

    private readonly FactorState state;
    private readonly RowTotals totals;
    private readonly AlignedArray<float>[] partials;
    private readonly RowBlocks.BlockAction addBlock;
    private double[] sums = [];

    public FactorSums(FactorState state)
    {
        (this.state, totals) = (state, new RowTotals(state.Blocks));
        partials = new AlignedArray<float>[state.Blocks.WorkerCount];
        addBlock = (block, worker) =>
        {
            foreach (RowTile tile in block)
                Add(tile, worker);
            EndBlock(block, worker);
        };
    }

    public ReadOnlySpan<double> Squares => sums.AsSpan(0, state.Width);

    /// <summary>Σ_n s_nk z_nd for each d.</summary>
    public ReadOnlySpan<double> Cross(int factor) => sums.AsSpan(Start(factor), state.Width);

    /// <summary>Σ_n s_nj s_nk.</summary>
    public double Overlap(int first, int second) =>
        sums[Start(Math.Max(first, second)) + state.Width + Math.Min(first, second)];

    /// <summary>Σ_n (z_nd − Σ_k s_nk ψ_kd)² for each d.</summary>
    public void ResidualSquares(Span<double> squares)
    {
        Squares.CopyTo(squares);
        Span<double> partner = stackalloc double[state.Width];
        ReadOnlySpan<int> factors = state.ActiveFactors(withOffset: true);
        for (int index = 0; index < factors.Length; index++)
        {
            int factor = factors[index];
            Span<double> loadings = state.Loadings(factor);
            partner.Clear();
            VectorMath.AddScaled(partner, -2, Cross(factor));
            VectorMath.AddScaled(partner, Overlap(factor, factor), loadings);
            foreach (int other in factors[..index])
            {
                if (Overlap(factor, other) is not 0 and double overlap)
                    VectorMath.AddScaled(partner, 2 * overlap, state.Loadings(other));
            }
            for (int latent = 0; latent < squares.Length; latent++)
                squares[latent] += loadings[latent] * partner[latent];
        }
    }

    public void Recount()
    {
        Begin();
        state.Blocks.ForBlocks(addBlock);
        End();
    }

    public void Begin()
    {
        totals.Reset(Start(state.Factors));
        foreach (ref AlignedArray<float> partial in partials.AsSpan())
            Buffers.Reserve(ref partial, Start(state.Factors) * Step);
    }

    public void Add(RowTile tile, int worker)
    {
        float* partial = partials[worker].Pointer;
        int width = state.Width;
        for (int latent = 0; latent < width; latent++)
            TileAlgebra.AddProducts(tile.Latents(latent), tile.Latents(latent), 1, partial + latent * Step, [], 0);
        for (int factor = 0; factor < state.Factors; factor++)
        {
            if (tile.Masks[factor] is not 0 and ulong own)
            {
                float* scores = tile.Scores(factor), row = partial + Start(factor) * Step;
                TileAlgebra.AddProducts(scores, tile.Latents(0), width, row, [], own);
                TileAlgebra.AddProducts(scores, tile.Scores(0), factor + 1, row + width * Step, tile.Masks, own);
            }
        }
    }

    /// <summary>Moves a block's sums into the totals, and leaves the worker's at 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void EndBlock(ReadOnlySpan<RowTile> block, int worker)
    {
        float* partial = partials[worker].Pointer;
        for (int factor = 0; factor < state.Factors; factor++)
        {
            ulong used = 0;
            foreach (RowTile tile in block)
                used |= tile.Masks[factor];
            int end = Start(factor + 1);
            for (int index = factor == 0 ? 0 : Start(factor); index < end && used != 0; index++)
            {
                totals.Add(worker, index, V.Sum(V.Load(partial + index * Step)));
                default(V).Store(partial + index * Step);
            }
        }
    }

    public void End()
    {
        totals.Merge();
        Span<double> all = Buffers.Reserve(ref sums, Start(state.Factors));
        for (int index = 0; index < all.Length; index++)
            all[index] = totals[index];
        state.CountUses();
    }

    /// <summary>
    /// After the squares, each factor has its products with Z and then with the factors up to itself.
    /// </summary>
    private int Start(int factor) => (factor + 1) * state.Width + factor * (factor + 1) / 2;
}
