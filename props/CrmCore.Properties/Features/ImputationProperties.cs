using CrmCore.Features;
using CrmCore.Numerics;
using CrmCore.Sampling;

namespace CrmCore.Properties.Features;

/// <summary>The draw of the missing cells, in tables wider than a few vectors and with rows that sit out.</summary>
public class ImputationProperties
{
    private const int FirstRow = 37, Rows = 200, Features = 6;

    [Theory]
    [InlineData(1, 0.5, 512)]
    [InlineData(9, 0.02, 128)]
    [InlineData(37, 0.3, 256)]
    [InlineData(70, 0.9, 512)]
    public void Cells_are_their_fit_plus_noise_and_the_sums_follow(int columns, double missing, int bits)
    {
        FeatureState state = Build(columns, missing);
        WorkingTable data = state.X.Data;
        var key = new StreamKey(2);
        double[][] expected = [.. data.Tiles.Select(tile => tile.Span.ToArray())];
        for (int tile = 0; tile < expected.Length; tile++)
        {
            foreach ((int column, int lane) in data.Missing[tile].Select(cell => Math.DivRem(cell, Table.TileRows)))
            {
                bool Has(int feature) => (state.X.Masks(feature)[tile] >> lane & 1) != 0;
                if (!Has(Assignments.OffsetColumn))
                    continue;
                RandomSource random = key.Stream(state.Grid.Row(tile, lane) | (long)column << 32);
                double noise = 0.3 * Math.Sqrt(2 * random.NextExponential()) * double.CosPi(random.NextUniform());
                double fit = Enumerable.Range(0, Features + 1).Where(Has).Sum(feature => state.Trait(feature)[column]);
                expected[tile][column * Table.TileRows + lane] =
                    data.Scaling.Centres[column] + data.Scaling.Units[column] * (fit + noise);
            }
        }

        double perUnit = state.X.Steps.PerUnit;
        new ImputationStep(state, TileKernel.For(bits)).Draw(key);
        Assert.All(
            expected.SelectMany(cells => cells).Zip(data.Tiles.SelectMany(tile => tile.Span.ToArray())),
            cell => Assert.Equal(cell.First, cell.Second, 1e-12));

        // A change of scale would have counted the sums afresh.
        Assert.Equal(perUnit, state.X.Steps.PerUnit);
        long[] Sums() => [.. Enumerable.Range(0, Features + 1).SelectMany(feature => state.X.Sums(feature).ToArray())];
        (long[] followed, double squares) = (Sums(), state.X.SumOfSquares);
        state.X.Recount();
        Assert.Equal(Sums(), followed);
        Assert.Equal(state.X.SumOfSquares, squares);
    }

    private static FeatureState Build(int columns, double missing)
    {
        var random = new RandomSource(1);
        double[] Normals(double sd) => [.. Enumerable.Range(0, columns).Select(_ => sd * random.NextNormal())];
        var table = new TableBuilder(columns, null, new Share(FirstRow, Rows, FirstRow + Rows));
        for (int row = 0; row < Rows; row++)
            table.Add([.. Normals(3).Select(cell => row > 0 && random.NextBernoulli(missing) ? double.NaN : cell)]);
        var scaling = new ColumnScaling(Normals(1), [.. Normals(0.2).Select(Math.Exp)], 1);
        var setup = new FeatureSetup(new FeatureModel { NoiseSd = 0.3 }, FirstRow + Rows, null, scaling, []);
        var state = new FeatureState(setup, table.Build(), ChainContext.Single(new ChainOptions { Threads = 1 }));
        state.Admit(row => row % 5 != 0);
        Normals(1).CopyTo(state.Trait(Assignments.OffsetColumn));
        for (int feature = 0; feature < Features; feature++)
        {
            int column = state.AddFeature();
            Normals(0.5).CopyTo(state.Trait(column));
            for (int tile = feature % 2; tile < state.Grid.Count; tile++)
                state.X.Masks(column)[tile] = random.NextBits() & state.X.Masks(Assignments.OffsetColumn)[tile];
        }
        state.X.Recount();
        return state;
    }
}
