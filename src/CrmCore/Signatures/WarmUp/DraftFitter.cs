using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using CrmCore.Numerics;
using MathNet.Numerics;

namespace CrmCore.Signatures;

/// <summary>Improves a draft by turns: all rows given the traits, then all columns given the weights.</summary>
internal sealed class DraftFitter(SignatureSetup setup, Sketch sketch, Workers workers)
{
    /// <summary>The search's formulas divide by δ.</summary>
    public const double LeastDispersion = 1e-7;

    private const double MostDispersion = 30;
    private const int DescentRounds = 10;

    private readonly LineLoop lines = new(workers, Ranks.Alone);
    private readonly RowSolver?[] solvers = new RowSolver[workers.Count];
    private readonly AlignedArray<double>[] systems = new AlignedArray<double>[workers.Count];
    private readonly double[] rowScores = new double[sketch.Rows];
    private readonly int[] starts = new int[sketch.Rows + 1];
    private int[] members = [];
    private double[] amounts = [], costs = [];

    public static double[] LogOdds(Draft draft) =>
        Array.ConvertAll(draft.Uses, uses => Math.Log((uses + 0.5) / (draft.Rows - uses + 0.5)));

    public RowSolver SolverOf(int worker) => solvers[worker] ??= new RowSolver(sketch.Width);

    /// <summary>
    /// Refits the rows and scores the draft. The cells' variances come from <paramref name="guide"/>.
    /// </summary>
    public void FitRows(Draft draft, Draft guide)
    {
        double[] logOdds = LogOdds(draft);
        lines.For(sketch.Rows, (row, worker) =>
        {
            RowSolver solver = SolverOf(worker);
            DesignKernel.Combine(guide.Traits, guide.WeightsOf(row), Sketch.Offset, solver.Means);
            rowScores[row] =
                solver.Solve(sketch[row], draft, logOdds, setup.WeightMean(sketch.Totals[row]), draft.WeightsOf(row));
        });

        ListMembers(draft);
        draft.Score = Quads.Total(rowScores);
        double concentration = setup.Settings.Concentration;
        for (int atom = 0; atom < draft.Count; atom++)
        {
            int uses = (int)draft.Uses[atom];
            if (atom < draft.Known)
            {
                draft.Score += SignatureSetup.LogKnownWeight(uses, draft.Rows);
            }
            else if (uses > 0)
            {
                draft.Score += SpecialFunctions.BetaLn(uses, draft.Rows - uses + concentration)
                    - draft.TraitCosts[atom];
            }
        }
    }

    /// <summary>Refits the learned traits of the draft whose rows were last fitted.</summary>
    public void FitColumns(Draft draft)
    {
        Buffers.Reserve(ref costs, draft.Traits.Length);
        lines.For(sketch.Width / Quads.Size, (block, worker) => FitBlock(draft, block, worker), together: 2);
        foreach (int atom in draft.Learned())
            draft.TraitCosts[atom] = Quads.Total(costs.AsSpan(atom * sketch.Width, sketch.Width));
    }

    /// <summary>Scales each learned trait to sum to 1.</summary>
    public static void Normalize(Draft draft)
    {
        foreach (int atom in draft.Learned())
        {
            if (Quads.Total(draft.Trait(atom)) is not (> 0 and double total))
                continue;
            foreach (ref double entry in draft.Trait(atom))
                entry /= total;
            for (int row = 0; row < draft.Rows; row++)
                draft.Weights[row * draft.Count + atom] *= total;
        }
    }

    /// <summary>The δ of highest likelihood, allowing for the values that were fitted.</summary>
    public double EstimateDispersion(Draft draft)
    {
        double fitted = draft.Uses.Sum() + (double)(draft.Count - draft.Known) * sketch.Columns.Length;
        double allowance = Math.Min(fitted / sketch.Rows / sketch.Columns.Length, 0.75) / 2;
        (double low, double high) = (Math.Log(LeastDispersion), Math.Log(MostDispersion));
        while (high - low > 0.02)
        {
            (double left, double right) = (double.Lerp(low, high, 0.45), double.Lerp(low, high, 0.55));
            (low, high) = Evidence(draft, Math.Exp(left), allowance) > Evidence(draft, Math.Exp(right), allowance)
                ? (low, right)
                : (left, high);
        }
        return Math.Exp((low + high) / 2);
    }

    private double Evidence(Draft draft, double dispersion, double allowance)
    {
        Span<double> means = SolverOf(0).Means;
        Vector256<double> sum = default, power = Vector256.Create(1 / dispersion - allowance);
        for (int row = 0; row < sketch.Rows; row++)
        {
            DesignKernel.Combine(draft.Traits, draft.WeightsOf(row), 0, means);
            ReadOnlySpan<Vector256<double>> ys = Quads.Read(sketch[row]), mus = Quads.Read(means);
            for (int quad = 0; quad < ys.Length; quad++)
                sum += (ys[quad] + power) * Quads.Log(Vector256<double>.One + mus[quad] * dispersion);
        }
        return LogGamma.SumRising(1 / dispersion, sketch.Histogram) + Quads.Total(sketch.Totals) * Math.Log(dispersion)
            - Quads.Sum(sum);
    }

    private void ListMembers(Draft draft)
    {
        Buffers.Reserve(ref members, draft.Weights.Length);
        Buffers.Reserve(ref amounts, draft.Weights.Length);
        Array.Clear(draft.Uses);
        for (int row = 0, listed = 0; row < draft.Rows; starts[++row] = listed)
        {
            Span<double> weights = draft.WeightsOf(row);
            for (int atom = 0; atom < weights.Length; atom++)
            {
                if (weights[atom] == 0)
                    continue;
                (members[listed], amounts[listed++]) = (atom, weights[atom]);
                draft.Uses[atom]++;
            }
        }
    }

    /// <summary>Non-negative least squares for four columns, a column to a lane, by coordinate descent.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FitBlock(Draft draft, int block, int worker)
    {
        int count = draft.Count, first = block * Quads.Size;
        Span<Vector256<double>> system =
            Quads.Of(Buffers.Reserve(ref systems[worker], (count + 2) * count * Quads.Size));
        system.Clear();
        Span<Vector256<double>> entries = system[..count], slopes = system.Slice(count, count);
        Span<Vector256<double>> gram = system[(2 * count)..];
        for (int atom = 0; atom < count; atom++)
            entries[atom] = Vector256.Create<double>(draft.Trait(atom)[first..]);

        Vector256<double> offset = Vector256.Create(Sketch.Offset);
        for (int row = 0; row < draft.Rows; row++)
        {
            ReadOnlySpan<int> atoms = members.AsSpan(starts[row]..starts[row + 1]);
            ReadOnlySpan<double> weights = amounts.AsSpan(starts[row], atoms.Length);
            Vector256<double> mean = offset;
            for (int place = 0; place < atoms.Length; place++)
                mean += entries[atoms[place]] * weights[place];
            Vector256<double> precision = Vector256<double>.One / (mean + mean * mean * draft.Dispersion);
            Vector256<double> residual = Vector256.Create(sketch[row][first..]) + offset - mean;
            for (int place = 0; place < atoms.Length; place++)
            {
                Vector256<double> scaled = precision * weights[place];
                Span<Vector256<double>> products = gram[(atoms[place] * count)..];
                slopes[atoms[place]] += scaled * residual;
                for (int other = 0; other <= place; other++)
                    products[atoms[other]] += scaled * weights[other];
            }
        }

        for (int round = 0; round < DescentRounds; round++)
        {
            for (int atom = draft.Known; atom < count; atom++)
            {
                if (draft.Uses[atom] == 0)
                    continue;
                Vector256<double> step = Vector256.MaxNative(slopes[atom] / gram[atom * count + atom], -entries[atom]);
                entries[atom] += step;
                for (int other = draft.Known; other < count; other++)
                    slopes[other] -= step * gram[Math.Max(atom, other) * count + Math.Min(atom, other)];
            }
        }
        for (int atom = draft.Known; atom < count; atom++)
        {
            // An entry that is known to one part in √n has narrowed by that much from a prior of its own size.
            Vector256<double> worth = Vector256<double>.One + gram[atom * count + atom] * entries[atom] * entries[atom];
            ((Quads.Log(worth) + Vector256<double>.One - Vector256<double>.One / worth) / 2)
                .CopyTo(costs.AsSpan(atom * sketch.Width + first));
            entries[atom].CopyTo(draft.Trait(atom)[first..]);
        }
    }
}
