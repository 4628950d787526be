using System.Numerics;
using CrmCore.Runs;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Features;

/// <summary>One active feature of a draw, in working units.</summary>
/// <param name="Trait">ψ.</param>
/// <param name="Rate">θ.</param>
/// <param name="Planes">Its column of X: plane p has a bit for each row, which is bit p of that row's count.</param>
internal sealed record SampledFeature(double[] Trait, double Rate, ulong[][] Planes)
{
    /// <summary>The number of rows that have the feature.</summary>
    public int Rows { get; } = Enumerable.Range(0, Planes[0].Length).Sum(
        tile => BitOperations.PopCount(Planes.Aggregate(0UL, (any, plane) => any | plane[tile])));

    public int Count(int row)
    {
        int count = 0;
        for (int plane = 0; plane < Planes.Length; plane++)
            count |= (int)(Planes[plane][row / Table.TileRows] >> row % Table.TileRows & 1) << plane;
        return count;
    }

    /// <summary>The sums over rows of the count and of its square.</summary>
    public (double Total, double Squares) CountSums()
    {
        double Both(int first, int second) =>
            Planes[first].Zip(Planes[second]).Sum(tile => (double)BitOperations.PopCount(tile.First & tile.Second));
        IEnumerable<int> planes = Enumerable.Range(0, Planes.Length);
        return (
            planes.Sum(plane => Math.ScaleB(Both(plane, plane), plane)),
            planes.Sum(first => planes.Sum(second => Math.ScaleB(Both(first, second), first + second))));
    }

    /// <summary>Adds each row's count times a weight.</summary>
    public void AddCounts(double weight, Span<double> byRow)
    {
        for (int plane = 0; plane < Planes.Length; plane++, weight *= 2)
        {
            for (int tile = 0; tile < Planes[plane].Length; tile++)
            {
                for (ulong lanes = Planes[plane][tile]; lanes != 0;)
                    byRow[tile * Table.TileRows + TileGrid.PopLane(ref lanes)] += weight;
            }
        }
    }
}

/// <summary>One draw of a feature model, in working units.</summary>
internal sealed class FeatureSnapshot(
    Hyperparameters hyperparameters, double[] offset, IEnumerable<SampledFeature> features)
    : ISnapshot
{
    public Hyperparameters Hyperparameters => hyperparameters;

    /// <summary>Zeros in a model without one.</summary>
    public double[] Offset => offset;

    /// <summary>Most used first.</summary>
    public SampledFeature[] Features { get; } = [.. features.OrderByDescending(feature => feature.Rows)];

    public void Write(StateWriter writer)
    {
        hyperparameters.Write(writer);
        writer.WriteArray<double>(offset);
        writer.Write(Features.Length);
        foreach (SampledFeature feature in Features)
        {
            writer.WriteArray<double>(feature.Trait);
            writer.Write(feature.Rate);
            writer.Write(feature.Planes.Length);
            foreach (ulong[] plane in feature.Planes)
                writer.WriteArray<ulong>(plane);
        }
    }

    public static FeatureSnapshot Read(StateReader reader, int rows, int columns)
    {
        SampledFeature ReadFeature(int index) => new(
            reader.ReadArray<double>(columns, "feature"),
            reader.ReadFinite("rate", 0),
            [.. Enumerable.Range(0, reader.ReadInt32(1, 31, "counts"))
                .Select(_ => reader.ReadArray<ulong>(TileGrid.TilesFor(rows), "counts"))]);

        return new FeatureSnapshot(
            Hyperparameters.Read(reader),
            reader.ReadArray<double>(columns, "offset"),
            Enumerable.Range(0, reader.ReadCount("number of features")).Select(ReadFeature));
    }
}
