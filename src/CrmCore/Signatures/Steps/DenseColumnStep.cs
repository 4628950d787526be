using System.Runtime.Intrinsics;
using CrmCore.Numerics;
using MathNet.Numerics;

namespace CrmCore.Signatures;

/// <summary>
/// Metropolis steps for the traits' entries in the dense columns, given the weights, on the likelihood itself. Columns
/// are independent, so four are proposed at once and each is judged alone.
/// </summary>
internal sealed class DenseColumnStep
{
    /// <summary>The share of proposals that are a random walk, which needs no approximation to be good.</summary>
    private const double WalkShare = 0.1;

    private readonly SignatureState state;
    private readonly List<Signature> active = [];
    private readonly ColumnKernel?[] kernels;
    private readonly Action<int, int> updateBlock;
    private int known;
    private double logGammaPrior;
    private StreamKey key;

    public DenseColumnStep(SignatureState state)
    {
        this.state = state;
        kernels = new ColumnKernel[state.Lines.Workers.Count];
        updateBlock = UpdateBlock;
    }

    public void Run(StreamKey stepKey)
    {
        (key, known, logGammaPrior) = (stepKey, state.ListActive(active), SpecialFunctions.GammaLn(state.WordPrior));
        int dense = state.Layout.DenseColumns;
        if (known == active.Count || dense == 0)
            return;
        state.Lines.For(Quads.Padded(dense) / Quads.Size, updateBlock, together: 2);
        for (int atom = known; atom < active.Count; atom++)
            state.Lines.Join(active[atom].Trait.AsSpan(0, dense), Quads.Size);
    }

    /// <summary>Lanes past the last column repeat it.</summary>
    private static Vector256<double> Lanes(ReadOnlySpan<double> entries) => Vector256.Create(
        entries[0], entries[Math.Min(1, entries.Length - 1)], entries[Math.Min(2, entries.Length - 1)], entries[^1]);

    private void UpdateBlock(int block, int worker)
    {
        ColumnKernel kernel = kernels[worker] ??= new ColumnKernel(state.Layout.Rows);
        int first = block * Quads.Size, lanes = Math.Min(Quads.Size, state.Layout.DenseColumns - first);
        kernel.Load(state.Layout, first, lanes);
        foreach (Signature signature in active)
            kernel.Move(signature, default, Lanes(signature.Trait.AsSpan(first, lanes)));

        // Slots reflect the chain's history, so the order of the visits is drawn.
        RandomSource random = key.Stream(block);
        int learned = active.Count - known;
        Span<int> order = learned <= 1024 ? stackalloc int[learned] : new int[learned];
        for (int index = 0; index < learned; index++)
        {
            int other = random.NextIndex(index + 1);
            (order[index], order[other]) = (order[other], known + index);
        }
        foreach (int atom in order)
            Update(kernel, active[atom], active[atom].Trait.AsSpan(first, lanes), ref random);
    }

    private void Update(ColumnKernel kernel, Signature signature, Span<double> entries, ref RandomSource random)
    {
        (double prior, double rate) = (state.WordPrior, state.TraitRate);
        Span<double> proposed = stackalloc double[entries.Length], logRatios = stackalloc double[entries.Length];
        bool walks = random.NextBernoulli(WalkShare);
        (Vector256<double> slope, Vector256<double> curvature) =
            walks ? default : kernel.Shape(signature, state.Dispersion);
        for (int lane = 0; lane < entries.Length; lane++)
        {
            if (walks)
            {
                double step = random.NextNormal() * Math.Exp(1 - 5 * random.NextUniform());
                proposed[lane] = Math.Max(entries[lane] * Math.Exp(step), Signature.LeastEntry);
                continue;
            }
            var forth = new EntryProposal(entries[lane], slope[lane], curvature[lane], prior, rate);
            proposed[lane] = forth.Draw(ref random);
            logRatios[lane] = -forth.LogDensityOfLog(proposed[lane], logGammaPrior);
        }

        Vector256<double> from = Lanes(entries);
        (Vector256<double> gain, slope, curvature) = kernel.Try(signature, state.Dispersion, from, Lanes(proposed));
        for (int lane = 0; lane < entries.Length; lane++)
        {
            double logRatio = logRatios[lane] + gain[lane]
                + prior * Math.Log(proposed[lane] / entries[lane]) - rate * (proposed[lane] - entries[lane]);
            if (!walks)
            {
                logRatio += new EntryProposal(proposed[lane], slope[lane], curvature[lane], prior, rate)
                    .LogDensityOfLog(entries[lane], logGammaPrior);
            }
            if (-random.NextExponential() < logRatio)
                entries[lane] = proposed[lane];
        }
        kernel.Move(signature, from, Lanes(entries));
    }
}
