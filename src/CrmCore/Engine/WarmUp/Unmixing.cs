using System.Numerics.Tensors;
using CrmCore.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;

namespace CrmCore.Engine;

/// <summary>
/// Rewrites a tangle of atoms as fewer, independent ones. Greedy births often end in unions and overlaps of the true
/// atoms, whose sum Xψ is right while no single edit helps. True columns are independent, so independent component
/// analysis of that sum finds them all at once.
/// </summary>
internal sealed class Unmixing
{
    private const int Iterations = 30;

    private readonly double[][] columns;
    private readonly Matrix<double> traits;

    /// <summary>
    /// The principal components of Xψ over the rows, strongest first, each with mean 0 and variance 1.
    /// </summary>
    private readonly double[][] components;

    /// <summary>Each component's value for a row with none of the atoms.</summary>
    private readonly double[] origins;

    /// <param name="state">The counts and traits.</param>
    /// <param name="slots">The atoms to rewrite.</param>
    /// <param name="projections">
    /// To analyse the data instead of Xψ, its product with each trait. That is noisier, but where a likelihood
    /// saturates, Xψ may fit well without being the true sum.
    /// </param>
    public Unmixing(TraitState state, int[] slots, double[][]? projections)
    {
        columns = [.. slots.Select(slot => Array.ConvertAll(state[slot].Counts, count => (double)count))];
        traits = Matrix<double>.Build.DenseOfRowArrays(slots.Select(slot => state.Trait(slot).ToArray()));
        double[][] signals = projections ?? columns;
        Vector<double> means = Vector<double>.Build.DenseOfEnumerable(signals.Select(signal => signal.Average()));
        Evd<double> gram = traits.TransposeAndMultiply(traits).Evd(Symmetricity.Symmetric);
        double floor = 1e-9 * gram.D.Diagonal().Maximum(), power = projections is null ? 0.5 : -0.5;
        Matrix<double> root = gram.EigenVectors
            * Matrix<double>.Build.DenseOfDiagonalVector(
                gram.D.Diagonal().Map(value => value > floor ? Math.Pow(value, power) : 0));
        Matrix<double> covariance = Products(signals, signals) / state.Rows - means.OuterProduct(means);
        Evd<double> principal = root.TransposeThisAndMultiply(covariance * root).Evd(Symmetricity.Symmetric);

        Vector<double> variances = principal.D.Diagonal();
        double least = 1e-12 * variances.Maximum();
        int[] order = [.. Enumerable.Range(0, slots.Length).Where(index => variances[index] > least).Reverse()];
        Vector<double>[] weights =
            [.. order.Select(index => root * principal.EigenVectors.Column(index) / Math.Sqrt(variances[index]))];
        origins = [.. weights.Select(weight => -weight.DotProduct(means))];
        components = [.. weights.Select((weight, index) => Combine(signals, weight.ToArray(), origins[index]))];
        Ranks = [.. Enumerable.Range(1, order.Length).OrderByDescending(
            rank => rank == order.Length ? 2 : variances[order[rank - 1]] / variances[order[rank]])];
    }

    /// <summary>
    /// The numbers of atoms that the sum may have, those before the widest gaps in its spectrum first.
    /// </summary>
    public int[] Ranks { get; }

    /// <summary>
    /// New columns with their traits, and what is left over for the offset; null if the columns are degenerate.
    /// </summary>
    public (int[][] Counts, double[][] Traits, double[] Offset)? Rewrite(
        int rank, int maxCount, bool hasOffset, ref RandomSource random)
    {
        List<double[]> directions = [];
        List<int[]> counts = [];
        while (directions.Count < rank)
        {
            double[] direction = FindDirection(rank, directions, ref random);
            double[] source = Combine(components, direction, 0);
            directions.Add(direction);
            double? origin = hasOffset ? null : VectorMath.Dot(direction, origins);
            if (Quantise(source, origin, maxCount) is { } column)
                counts.Add(column);
        }
        if (counts.Count == 0)
            return null;

        List<double[]> design = [.. counts.Select(column => Array.ConvertAll(column, count => (double)count))];
        if (hasOffset)
            design.Add([.. columns[0].Select(_ => 1.0)]);
        Matrix<double> normal = Products(design, design) + 1e-3 * Matrix<double>.Build.DenseIdentity(design.Count);
        double[][] fitted = normal.LU().Solve(Products(design, columns) * traits).ToRowArrays();
        return ([.. counts], fitted[..counts.Count], hasOffset ? fitted[^1] : new double[traits.ColumnCount]);
    }

    private static Matrix<double> Products(IReadOnlyList<double[]> left, IReadOnlyList<double[]> right) =>
        Matrix<double>.Build.Dense(left.Count, right.Count, (row, column) => VectorMath.Dot(left[row], right[column]));

    private static double[] Combine(double[][] vectors, double[] weights, double constant)
    {
        double[] sum = new double[vectors[0].Length];
        Array.Fill(sum, constant);
        for (int index = 0; index < weights.Length; index++)
            VectorMath.AddScaled(sum, weights[index], vectors[index]);
        return sum;
    }

    /// <summary>The counts that describe a source most briefly, over a grid of step sizes.</summary>
    private static int[]? Quantise(double[] source, double? origin, int maxCount)
    {
        // Without an origin, counts rise from the common level towards the long tail.
        double sign = Math.CopySign(1, -origin ?? source.Sum(value => value * value * value));
        TensorPrimitives.Multiply(source, sign, source);
        double[] sorted = [.. source.Order()];
        double zero = sign * origin ?? sorted[sorted.Length / 10];
        (int[]? best, double shortest) = (null, 0);
        for (double step = 0.25; step < 2 * (sorted[^1] - zero); step *= 1.15)
        {
            int[] counts = Array.ConvertAll(
                source, value => (int)Math.Clamp(Math.Round((value - zero) / step), 0, Math.Min(maxCount, 63)));
            if (DescriptionLength(source, counts) is var length && length < shortest)
                (best, shortest) = (counts, length);
        }
        return best;
    }

    /// <summary>Nats a row for the counts, and for what they leave of a source with mean 0 and variance 1.</summary>
    private static double DescriptionLength(double[] source, int[] counts)
    {
        Span<int> histogram = stackalloc int[64];
        double rows = counts.Length, mean = 0, square = 0, product = 0, entropy = 0;
        for (int row = 0; row < counts.Length; row++)
        {
            histogram[counts[row]]++;
            (mean, square, product) =
                (mean + counts[row], square + counts[row] * counts[row], product + counts[row] * source[row]);
        }
        foreach (int times in histogram)
            entropy -= times == 0 ? 0 : times / rows * Math.Log(times / rows);
        double explained = product * product / (square * rows - mean * mean);
        return entropy + Math.Log(1.01 - explained) / 2 - Math.Log(1.01) / 2;
    }

    /// <summary>
    /// A power iteration on the third and fourth cumulants, orthogonal to the directions so far. Both are needed: an
    /// atom in half of the rows has no skew, and one in a fifth no excess kurtosis.
    /// </summary>
    private double[] FindDirection(int rank, List<double[]> earlier, ref RandomSource random)
    {
        double[] direction = new double[rank], squares = new double[columns[0].Length];
        double[] cubes = new double[squares.Length];
        foreach (ref double weight in direction.AsSpan())
            weight = random.NextNormal();
        for (int iteration = 0; ; iteration++)
        {
            foreach (double[] other in earlier)
                VectorMath.AddScaled(direction, -VectorMath.Dot(direction, other), other);
            TensorPrimitives.Divide(
                direction, Math.Max(Math.Sqrt(VectorMath.Dot(direction, direction)), 1e-150), direction);
            if (iteration == Iterations)
                return direction;

            double[] source = Combine(components, direction, 0);
            TensorPrimitives.Multiply<double>(source, source, squares);
            TensorPrimitives.Multiply<double>(squares, source, cubes);
            double rows = source.Length, skew = VectorMath.Dot(squares, source) / rows;
            double kurtosis = VectorMath.Dot(cubes, source) / rows - 3;
            for (int index = 0; index < rank; index++)
            {
                direction[index] = skew * VectorMath.Dot(components[index], squares) / rows
                    + kurtosis / 3 * (VectorMath.Dot(components[index], cubes) / rows - 3 * direction[index]);
            }
        }
    }
}
