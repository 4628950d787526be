using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Features;

/// <summary>
/// What all rows share in a pass over X. A row's log odds of having atom k, given its other atoms, are
/// constant[k] + Σ_d cell[d] · weight[d][k] + Σ_j x[j] · coupling[j][k]. Atoms are counted from 0 in order of arrival.
/// </summary>
internal sealed unsafe class CountsPlan(FeatureState state)
{
    private int[] columns = [];
    private double[] priorLogOdds = [];
    private double[] strengths = [];
    private (int, int)[] pairs = [];
    private AlignedArray<double> constants;
    private AlignedArray<double> weights;
    private AlignedArray<double> couplings;
    private int pairCount;

    public int Atoms { get; private set; }

    /// <summary>Each atom's column of X.</summary>
    public ReadOnlySpan<int> Columns => columns.AsSpan(0, Atoms);

    public ReadOnlySpan<double> PriorLogOdds => priorLogOdds.AsSpan(0, Atoms);

    /// <summary>The pairs of atoms that every row tries to flip together. All lie within the head.</summary>
    public ReadOnlySpan<(int First, int Second)> Pairs => pairs.AsSpan(0, pairCount);

    public double* Constants => constants.Pointer;

    /// <summary>As [table column][atom].</summary>
    public double* Weights => weights.Pointer;

    /// <summary>‖ψ_k‖² / σ².</summary>
    public ReadOnlySpan<double> Strengths => strengths.AsSpan(0, Atoms);

    /// <summary>A row of zeros: the offset is already in the constants.</summary>
    public double[] NoOffset { get; } = new double[state.Width];

    /// <summary>−ψ_j·ψ_k / σ² for each k, and 0 for j itself.</summary>
    public ReadOnlySpan<double> Couplings(int atom) => couplings.Span.Slice(atom * Atoms, Atoms);

    public double* CouplingTable => couplings.Pointer;

    public void Build()
    {
        Span<Atom> atoms = state.Measure.Atoms;
        int count = Atoms = atoms.Length;
        pairCount = 0;
        Buffers.Reserve(ref columns, count);
        Buffers.Reserve(ref priorLogOdds, count);
        Buffers.Reserve(ref strengths, count);
        Span<double> constant = Buffers.Reserve(ref constants, count);
        Span<double> weight = Buffers.Reserve(ref weights, count * state.Width);
        Span<double> coupling = Buffers.Reserve(ref couplings, count * count);
        double precision = 1 / state.Hyperparameters.NoiseVariance;
        ColumnScaling scaling = state.Setup.Scaling;

        for (int atom = 0; atom < count; atom++)
        {
            columns[atom] = Assignments.ColumnOf(atoms[atom].Slot);
            Span<double> trait = state.Trait(columns[atom]);
            double rate = Math.Clamp(atoms[atom].Rate, double.Epsilon, Math.BitDecrement(1));
            priorLogOdds[atom] = Math.Log(rate / (1 - rate));
            strengths[atom] = precision * VectorMath.Dot(trait, trait);
            constant[atom] = priorLogOdds[atom] - strengths[atom] / 2
                - precision * VectorMath.Dot(trait, state.Trait(Assignments.OffsetColumn));

            // The kernel reads cells as they are stored, so the scaling is folded in here.
            for (int column = 0; column < trait.Length; column++)
            {
                weight[column * count + atom] = precision * trait[column] / scaling.Units[column];
                constant[atom] -= weight[column * count + atom] * scaling.Centres[column];
            }
            coupling[atom * count + atom] = 0;
            for (int other = 0; other < atom; other++)
            {
                coupling[atom * count + other] = coupling[other * count + atom] =
                    -precision * VectorMath.Dot(trait, state.Trait(columns[other]));
            }
        }
    }

    /// <summary>
    /// Pairs random atoms of the head, half of them with the atom that is most nearly their equal or their opposite.
    /// The choice looks only at the traits, which the pass holds fixed.
    /// </summary>
    public void ChoosePairs(int head, int wanted, StreamKey key)
    {
        RandomSource random = key.Stream();
        pairCount = head < 2 ? 0 : wanted;
        foreach (ref (int, int) pair in Buffers.Reserve(ref pairs, pairCount))
        {
            int first = random.NextIndex(head);
            pair = (first, random.NextBernoulli(0.5)
                ? Nearest(first, head)
                : (first + 1 + random.NextIndex(head - 1)) % head);
        }
    }

    private int Nearest(int atom, int head)
    {
        (int nearest, double least) = (atom == 0 ? 1 : 0, double.PositiveInfinity);
        for (int other = 0; other < head; other++)
        {
            double distance = strengths[other] - 2 * Math.Abs(Couplings(atom)[other]);
            if (other != atom && distance < least)
                (nearest, least) = (other, distance);
        }
        return nearest;
    }
}
