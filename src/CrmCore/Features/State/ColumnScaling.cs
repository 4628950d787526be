using CrmCore.Numerics;
using CrmCore.Storage;

namespace CrmCore.Features;

/// <summary>
/// How cells become the working values (cell − centre) / unit that a chain sees. Centring keeps sums of squares
/// accurate when the data sit far from 0.
/// </summary>
/// <param name="Centres">Taken from each column.</param>
/// <param name="Units">What each column is divided by: 1 unless it is standardised.</param>
/// <param name="Spread">The root mean square of the working values, which the priors are scaled by.</param>
internal sealed record ColumnScaling(double[] Centres, double[] Units, double Spread)
{
    public static ColumnScaling None(int columns) => new(new double[columns], [.. Enumerable.Repeat(1.0, columns)], 1);

    public static ColumnScaling For(ColumnMoments moments, bool centre, bool standardize)
    {
        int columns = moments.Means.Length;
        double[] centres = centre || standardize ? moments.Means : new double[columns];
        double[] units = [.. moments.Sds.Select(sd => standardize && sd > 0 ? sd : 1)];
        double RootMeanSquare(Func<int, double> value) =>
            Math.Sqrt(Enumerable.Range(0, columns).Average(column => Math.Pow(value(column) / units[column], 2)));

        // A table without variation still has units, unless it is all zeros.
        double spread =
            RootMeanSquare(column => double.Hypot(moments.Sds[column], moments.Means[column] - centres[column]));
        if (spread == 0)
            spread = standardize ? 1 : RootMeanSquare(column => moments.Means[column]);
        if (spread == 0)
            spread = 1;
        Require.That(spread >= 1e-100, "scale of the table's values", "at least 1e-100", spread);
        return new ColumnScaling(centres, units, spread);
    }

    public double ToWorking(double cell, int column) => (cell - Centres[column]) / Units[column];

    public double ToCell(double working, int column) => Centres[column] + working * Units[column];

    /// <summary>A trait in the table's units.</summary>
    public double[] ToFeature(double[] trait) => [.. trait.Zip(Units, (value, unit) => value * unit)];

    public void Write(StateWriter writer)
    {
        writer.WriteArray<double>(Centres);
        writer.WriteArray<double>(Units);
        writer.Write(Spread);
    }

    public static ColumnScaling Read(StateReader reader)
    {
        double[] centres = reader.ReadArray<double>();
        double[] units = reader.ReadArray<double>(centres.Length, "column scaling");
        StateReader.Check(
            centres.Length > 0 && centres.All(double.IsFinite)
                && units.All(unit => unit is > 0 and < double.PositiveInfinity),
            "column scaling");
        return new ColumnScaling(centres, units, reader.ReadFinite("spread", 1e-100));
    }
}
