using System.Numerics.Tensors;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace CrmCore.Numerics;

/// <summary>Math.NET's current provider, which needs nothing installed.</summary>
internal sealed class ManagedAlgebra : LinearAlgebra
{
    public override string Name => $"Math.NET ({LinearAlgebraControl.Provider})";

    public override bool TryFactor(Span<double> matrix, int order)
    {
        // The provider refuses an array that is longer than the matrix.
        double[] exact = matrix[..(order * order)].ToArray();
        try
        {
            LinearAlgebraControl.Provider.CholeskyFactor(exact, order);
        }
        catch (ArgumentException)
        {
            return false;
        }
        exact.CopyTo(matrix);
        return true;
    }

    /// <summary>The provider offers only both solves at once, and a draw adds its noise between them.</summary>
    public override void Solve(ReadOnlySpan<double> factor, int order, Span<double> sides, int width, bool transposed)
    {
        for (int step = 0; step < order; step++)
        {
            int row = transposed ? order - 1 - step : step;
            Span<double> side = sides.Slice(row * width, width);
            for (int earlier = 0; earlier < step; earlier++)
            {
                int solved = transposed ? order - 1 - earlier : earlier;
                double entry = transposed ? factor[row * order + solved] : factor[solved * order + row];
                VectorMath.AddScaled(side, -entry, sides.Slice(solved * width, width));
            }
            TensorPrimitives.Divide(side, factor[row * order + row], side);
        }
    }
}
