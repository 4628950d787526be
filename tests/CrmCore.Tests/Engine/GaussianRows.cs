namespace CrmCore.Tests.Engine;

/// <summary>The linear Gaussian model as a user would write it, with standard normal traits.</summary>
internal readonly struct GaussianRows(double[][] data, double noiseSd, bool declared = true) : ILikelihood
{
    public int Rows => data.Length;

    public int TraitSize => data[0].Length;

    public bool HasGaussianPrior => declared;

    public void DrawTrait(Span<double> trait, ref RandomSource random)
    {
        foreach (ref double value in trait)
            value = random.NextNormal();
    }

    public double LogDensity(int row, ReadOnlySpan<int> counts, ReadOnlySpan<double> traits)
    {
        double squares = 0;
        for (int column = 0; column < TraitSize; column++)
        {
            double residual = data[row][column];
            for (int atom = 0; atom < counts.Length; atom++)
                residual -= counts[atom] * traits[atom * TraitSize + column];
            squares += double.IsNaN(residual) ? 0 : residual * residual;
        }
        return -squares / (2 * noiseSd * noiseSd);
    }
}
