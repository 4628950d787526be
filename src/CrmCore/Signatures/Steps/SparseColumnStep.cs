using System.Runtime.Intrinsics;
using CrmCore.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// A Gibbs step for the traits' entries in the sparse columns, given the weights. It draws a gamma multiplier for each
/// cell above zero and each of the <see cref="ZeroEvents"/>, and splits their few counts among the signatures. Given
/// those, the entries are independent gammas.
/// </summary>
internal sealed class SparseColumnStep
{
    private readonly SignatureState state;
    private readonly List<Signature> active = [];
    private readonly ZeroEvents zeros = new();
    private readonly Scratch?[] scratches;
    private readonly Action<int, int> updateColumn;
    private AlignedArray<double> weightsByRow;
    private double[] weightSums = [];
    private int known, stride;
    private StreamKey key;

    public SparseColumnStep(SignatureState state)
    {
        this.state = state;
        scratches = new Scratch[state.Lines.Workers.Count];
        updateColumn = UpdateColumn;
    }

    public void Run(StreamKey stepKey)
    {
        (key, known) = (stepKey, state.ListActive(active));
        CountLayout layout = state.Layout;
        if (known == active.Count || layout.SparseColumns == 0)
            return;
        stride = Quads.Padded(active.Count);
        Span<double> byRow = Buffers.Reserve(ref weightsByRow, checked(layout.Rows * stride));
        byRow.Clear();
        Buffers.Reserve(ref weightSums, active.Count);
        for (int atom = 0; atom < active.Count; atom++)
        {
            weightSums[atom] = Quads.Total(active[atom].Weights);
            foreach (int row in active[atom].Users)
                byRow[row * stride + atom] = active[atom].Weights[row];
        }
        zeros.Prepare(active, signature => signature.Weights, 0, layout.Rows);

        state.Lines.For(layout.SparseColumns, updateColumn);
        for (int atom = known; atom < active.Count; atom++)
            state.Lines.Join(active[atom].Trait.AsSpan(layout.DenseColumns));
    }

    private void UpdateColumn(int column, int worker)
    {
        Scratch scratch = scratches[worker] ??= new Scratch();
        int position = state.Layout.DenseColumns + column;
        Span<double> sums = Buffers.Reserve(ref scratch.Sums, 3 * stride);
        sums.Clear();
        Span<double> entries = sums[..stride], tokens = sums.Slice(stride, stride), excess = sums[(2 * stride)..];
        for (int atom = 0; atom < active.Count; atom++)
            entries[atom] = active[atom].Trait[position];

        RandomSource random = key.Stream(position);
        SparseLine line = state.Layout.SparseColumn(position);
        double dispersion = state.Dispersion, size = 1 / dispersion;
        for (int cell = 0; cell < line.Items.Length; cell++)
        {
            ReadOnlySpan<double> weights = WeightsOf(line.Items[cell]);
            double mean = Split(line.Counts[cell], weights, entries, tokens, ref random);
            if (dispersion > 0)
                VectorMath.AddScaled(excess, random.NextGamma(size + line.Counts[cell]) / (size + mean) - 1, weights);
        }
        zeros.Draw(entries[..active.Count], line.Items, dispersion, ref random, scratch.Events);
        foreach ((int row, double share) in scratch.Events)
        {
            double mean = Split(2, WeightsOf(row), entries, tokens, ref random);
            VectorMath.AddScaled(excess, random.NextExponential() / (size / share + mean), WeightsOf(row));
        }

        for (int atom = known; atom < active.Count; atom++)
        {
            double rate = state.TraitRate + Math.Max(weightSums[atom] + excess[atom], 0);
            active[atom].Trait[position] =
                Math.Max(random.NextGamma(state.WordPrior + tokens[atom]) / rate, Signature.LeastEntry);
        }
    }

    private ReadOnlySpan<double> WeightsOf(int row) => weightsByRow.Span.Slice(row * stride, stride);

    /// <summary>Gives each of a cell's counts to a signature, and returns the cell's mean.</summary>
    private static double Split(
        int count, ReadOnlySpan<double> weights, ReadOnlySpan<double> entries, Span<double> tokens,
        ref RandomSource random)
    {
        ReadOnlySpan<Vector256<double>> lefts = Quads.Read(weights), rights = Quads.Read(entries);
        Vector256<double> lanes = default;
        for (int quad = 0; quad < lefts.Length; quad++)
            lanes += lefts[quad] * rights[quad];
        double first = lanes[0], second = first + lanes[1], third = second + lanes[2], mean = third + lanes[3];

        // A lane, then a place in it; counting what the target has passed needs no branch.
        for (; count > 0; count--)
        {
            double target = random.NextUniform() * mean;
            int lane = (target > first ? 1 : 0) + (target > second ? 1 : 0) + (target > third ? 1 : 0);
            double passed = (lane > 0 ? first : 0) + (lane > 1 ? lanes[1] : 0) + (lane > 2 ? lanes[2] : 0);
            int chosen = lane;
            for (int atom = lane; atom + Quads.Size < weights.Length; atom += Quads.Size)
                chosen += (passed += weights[atom] * entries[atom]) < target ? Quads.Size : 0;
            tokens[chosen]++;
        }
        return mean;
    }

    private sealed class Scratch
    {
        public AlignedArray<double> Sums;

        public List<ZeroEvent> Events { get; } = [];
    }
}
