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
    private readonly RowMembers rows = new();
    private double[] weightSums = [];
    private int known;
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
        rows.List(active, layout.Rows);
        Buffers.Reserve(ref weightSums, active.Count);
        for (int atom = 0; atom < active.Count; atom++)
            weightSums[atom] = Quads.Total(active[atom].Weights);
        zeros.Prepare(active, signature => signature.Weights, 0, layout.Rows);

        state.Lines.For(layout.SparseColumns, updateColumn);
        for (int atom = known; atom < active.Count; atom++)
            state.Lines.Join(active[atom].Trait.AsSpan(layout.DenseColumns));
    }

    private void UpdateColumn(int column, int worker)
    {
        Scratch scratch = scratches[worker] ??= new Scratch();
        int position = state.Layout.DenseColumns + column;
        int stride = active.Count;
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
            ReadOnlySpan<Membership> weights = rows[line.Items[cell]];
            double mean = Split(line.Counts[cell], weights, entries, tokens, ref random);
            if (dispersion > 0)
                AddScaled(excess, random.NextGamma(size + line.Counts[cell]) / (size + mean) - 1, weights);
        }
        zeros.Draw(entries, line.Items, dispersion, ref random, scratch.Events);
        foreach ((int row, double share) in scratch.Events)
        {
            double mean = Split(2, rows[row], entries, tokens, ref random);
            AddScaled(excess, random.NextExponential() / (size / share + mean), rows[row]);
        }

        for (int atom = known; atom < active.Count; atom++)
        {
            double rate = state.TraitRate + Math.Max(weightSums[atom] + excess[atom], 0);
            active[atom].Trait[position] =
                Math.Max(random.NextGamma(state.WordPrior + tokens[atom]) / rate, Signature.LeastEntry);
        }
    }

    private static void AddScaled(Span<double> sums, double factor, ReadOnlySpan<Membership> members)
    {
        foreach ((int atom, double weight) in members)
            sums[atom] += factor * weight;
    }

    /// <summary>Gives each of a cell's counts to a signature, and returns the cell's mean.</summary>
    private static double Split(
        int count, ReadOnlySpan<Membership> members, ReadOnlySpan<double> entries, Span<double> tokens,
        ref RandomSource random)
    {
        double mean = 0;
        foreach ((int atom, double weight) in members)
            mean += weight * entries[atom];

        // Counting the members that the target has passed needs no branch.
        for (; count > 0; count--)
        {
            double target = random.NextUniform() * mean, passed = 0;
            int chosen = 0;
            foreach ((int atom, double weight) in members[..^1])
                chosen += (passed += weight * entries[atom]) < target ? 1 : 0;
            tokens[members[chosen].Atom]++;
        }
        return mean;
    }

    private sealed class Scratch
    {
        public AlignedArray<double> Sums;

        public List<ZeroEvent> Events { get; } = [];
    }
}
