namespace CrmCore.Factors;

/// <summary>The bounds of every level of the ordered columns, which follow from the knots.</summary>
internal sealed class CutPoints(FactorDesign design)
{
    /// <summary>Stands for infinity, but gives no NaN in a difference or a product.</summary>
    public const float Unbounded = 1e9f;

    private readonly float[][] bounds =
        [.. design.Codings.Select(coding => new float[coding.IsOrdered ? coding.Values.Length + 1 : 0])];

    /// <summary>Level i lies between entries i and i + 1.</summary>
    public ReadOnlySpan<float> Bounds(int column) => bounds[column];

    public int LevelOf(int column, float latent)
    {
        int found = Array.BinarySearch(bounds[column], 1, bounds[column].Length - 2, latent);
        return (found < 0 ? ~found : found) - 1;
    }

    public void Place(FactorParameters parameters)
    {
        for (int column = 0; column < bounds.Length; column++)
        {
            ColumnCoding coding = design.Codings[column];
            if (!coding.IsOrdered)
                continue;
            (double[] knots, double[] scores, float[] edges) =
                (parameters.Knots[column], coding.Scores, bounds[column]);
            (edges[0], edges[^2], edges[^1]) = (-Unbounded, (float)knots[^1], Unbounded);
            for (int knot = 1; knot < knots.Length; knot++)
            {
                (int from, int to) = (coding.Knots[knot - 1], coding.Knots[knot]);
                double slope = (knots[knot] - knots[knot - 1]) / (scores[to] - scores[from]);
                for (int cut = from; cut < to; cut++)
                    edges[cut + 1] = (float)(knots[knot - 1] + slope * (scores[cut] - scores[from]));
            }
        }
    }
}
