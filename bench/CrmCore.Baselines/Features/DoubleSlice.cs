using CrmCore.Engine;
using CrmCore.Numerics;
using CrmCore.Priors;
using CrmCore.Sampling;
using MathNet.Numerics;

namespace CrmCore.Baselines.Features;

/// <summary>
/// The paper's sweep with its "double slice", from X = 0: a row whose last atom is k reaches an index that is uniform
/// on k, …, 2k. An empty row counts as k = 1, or it could never leave.
/// </summary>
internal sealed class DoubleSlice : IFeatureSampler
{
    private const double Negligible = -40;

    private readonly FeatureMatrix matrix;
    private readonly Measure measure;
    private readonly int[] lasts, reaches;
    private readonly double[] residual;
    private double[] traits = [], halfNorms = [], logPriorOdds = [], logLengths = [];
    private RandomSource random;

    public DoubleSlice(FeatureModel model, Table table, ulong seed)
    {
        matrix = new FeatureMatrix(model, table);
        measure = new Measure(new Atoms(matrix), SamplerKind.Paper, new ChainOptions().AtomBudget);
        (lasts, reaches, residual) = (new int[table.Rows], new int[table.Rows], new double[table.Columns]);
        random = new RandomSource(seed);
    }

    public void Sweep()
    {
        measure.Update(new StreamKey(random.NextBits()));
        measure.Extend(DrawSlices(), new StreamKey(random.NextBits()));
        matrix.Reserve(measure.SlotLimit);
        DrawTraits();
        TabulateAtoms();
        for (int row = 0; row < matrix.Rows; row++)
            DrawRow(row);
    }

    public Draw Observe() => matrix.Observe();

    public int Count(int row, int feature) => matrix.Has(row)[matrix.ActiveSlots()[feature]] ? 1 : 0;

    private Span<double> Trait(int slot) => traits.AsSpan(slot * matrix.Columns, matrix.Columns);

    /// <summary>Returns the furthest reach.</summary>
    private int DrawSlices()
    {
        for (int row = 0; row < matrix.Rows; row++)
        {
            int least = Math.Max(lasts[row], 1);
            reaches[row] = least + random.NextIndex(least + 1);
        }
        return reaches.Max();
    }

    /// <summary>All traits at once, given X; unused ones come from the prior.</summary>
    private void DrawTraits()
    {
        ReadOnlySpan<int> slots = matrix.ActiveSlots();
        Span<double> solved = matrix.HalfSolve(slots, matrix.Columns);
        foreach (ref double value in solved)
            value += matrix.NoiseSd * random.NextNormal();
        matrix.FinishSolve(solved, matrix.Columns);
        Buffers.Reserve(ref traits, matrix.Slots * matrix.Columns);
        for (int index = 0; index < slots.Length; index++)
            solved.Slice(index * matrix.Columns, matrix.Columns).CopyTo(Trait(slots[index]));
        foreach (Atom atom in measure.Atoms)
        {
            foreach (ref double value in matrix.Uses(atom.Slot) == 0 ? Trait(atom.Slot) : [])
                value = matrix.FeatureSd * random.NextNormal();
        }
    }

    private void TabulateAtoms()
    {
        Buffers.Reserve(ref halfNorms, measure.Count);
        Buffers.Reserve(ref logPriorOdds, measure.Count);
        Buffers.Reserve(ref logLengths, measure.Count + 1)[0] = Math.Log(2);
        for (int index = 0; index < measure.Count; index++)
        {
            Atom atom = measure.Atoms[index];
            halfNorms[index] = VectorMath.Dot(Trait(atom.Slot), Trait(atom.Slot)) / 2;
            logPriorOdds[index] = Math.Log(atom.Rate / (1 - atom.Rate));
            logLengths[index + 1] = Math.Log(index + 2);
        }
    }

    /// <summary>A Gibbs step for each atom in reach, given the traits, the rates and the row's slice.</summary>
    private void DrawRow(int row)
    {
        ReadOnlySpan<Atom> atoms = measure.Atoms[..reaches[row]];
        ReadOnlySpan<bool> has = matrix.Has(row);
        matrix.Cells(row).CopyTo(residual);
        foreach (Atom atom in atoms)
        {
            if (has[atom.Slot])
                VectorMath.AddScaled(residual, -1, Trait(atom.Slot));
        }

        double precision = 1 / (matrix.NoiseSd * matrix.NoiseSd);
        int last = lasts[row], previous = 0;
        for (int index = 0; index < atoms.Length; index++)
        {
            int slot = atoms[index].Slot, sign = has[slot] ? -1 : 1;
            int newLast = index + 1 == last ? previous : Math.Max(last, index + 1);
            double logOdds = precision * (sign * VectorMath.Dot(residual, Trait(slot)) - halfNorms[index])
                + sign * logPriorOdds[index] + logLengths[last] - logLengths[newLast];
            bool staysInSlice = atoms.Length <= 2 * Math.Max(newLast, 1);
            if (staysInSlice && logOdds > Negligible && random.NextBernoulli(1 / (1 + Math.Exp(-logOdds))))
            {
                matrix.Flip(row, slot);
                VectorMath.AddScaled(residual, -sign, Trait(slot));
                last = newLast;
            }
            previous = has[slot] ? index + 1 : previous;
        }
        lasts[row] = last;
    }

    /// <summary>The beta process in Bondesson's series, with Bernoulli counts.</summary>
    private sealed class Atoms(FeatureMatrix matrix) : AtomModel
    {
        private readonly BondessonBeta series = new(matrix.Mass, matrix.Concentration);
        private readonly TailTable tail = new SeriesModel<BetaProcess, BernoulliCounts>(
            new BetaProcess(matrix.Mass, matrix.Concentration), default, matrix.Rows).Tail;

        public override double DrawMark(ref RandomSource random) => series.DrawMark(ref random);

        public override double Rate(double mark, double arrival) => series.Rate(mark, arrival);

        public override bool IsActive(int slot) => matrix.Uses(slot) > 0;

        public override double LogLikelihood(int slot, double rate) =>
            matrix.Uses(slot) * Math.Log(rate) + (matrix.Rows - matrix.Uses(slot)) * SpecialFunctions.Log1p(-rate);

        public override double LogUnused(double rate) => matrix.Rows * SpecialFunctions.Log1p(-rate);

        public override double TailIntegral(double arrival) => tail.At(arrival);
    }
}
