using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Features;

/// <summary>
/// The state of the linear Gaussian model, Y = offset + Xψ + noise: X, the traits ψ, the atoms and the
/// hyperparameters. Traits are kept by X's columns, so the offset is the trait of column 0.
/// </summary>
internal sealed class FeatureState
{
    private double[] traits = [];
    private int[] active = [];

    public FeatureState(FeatureSetup setup, Table table, ChainContext context)
    {
        Setup = setup;
        Grid = new TileGrid(table.Share, context.Workers, context.Ranks);
        X = new Assignments(new WorkingTable(table, setup.Scaling, Grid), Grid);
        Hyperparameters = setup.Initial;
        Atoms = new FeatureAtoms(this);
        Measure = context.CreateMeasure(Atoms);
        Reserve();
    }

    public FeatureSetup Setup { get; }

    public TileGrid Grid { get; }

    public Assignments X { get; }

    public FeatureAtoms Atoms { get; }

    public Measure Measure { get; }

    public Hyperparameters Hyperparameters { get; set; }

    /// <summary>D.</summary>
    public int Width => Setup.Columns;

    public Span<double> Trait(int column) => traits.AsSpan(column * Width, Width);

    public double PriorVariance(int column) =>
        column == Assignments.OffsetColumn ? Setup.OffsetSd * Setup.OffsetSd : Hyperparameters.FeatureVariance;

    /// <summary>
    /// The active atoms' columns in ascending order, after the offset's if it is asked for and the model has one.
    /// </summary>
    /// <remarks>The span is valid until the next call.</remarks>
    public ReadOnlySpan<int> ActiveColumns(bool withOffset)
    {
        Span<int> columns = Buffers.Reserve(ref active, X.Columns);
        int count = 0;
        for (int column = withOffset && Setup.Model.Offset ? 0 : 1; column < X.Columns; column++)
        {
            if (X.Count(column) > 0)
                columns[count++] = column;
        }
        return columns[..count];
    }

    /// <summary>Makes room for every slot that the measure has handed out.</summary>
    public void Reserve()
    {
        X.Reserve(Measure.SlotLimit);
        Buffers.Reserve(ref traits, X.Columns * Width);
    }

    /// <summary>
    /// Adds an empty column. Its atom's mark and arrival are placeholders until the measure is updated.
    /// </summary>
    public int AddFeature()
    {
        int slot = Measure.Add(mark: 1, arrival: 1);
        Reserve();
        return Assignments.ColumnOf(slot);
    }

    /// <summary>
    /// The nats by which a trait's posterior is narrower than its prior, when this many rows have it.
    /// </summary>
    public double TraitVolume(long rows) =>
        Width * Math.Log(1 + rows * Hyperparameters.FeatureVariance / Hyperparameters.NoiseVariance) / 2;

    /// <summary>Lets the rows that <paramref name="takesPart"/> accepts take part; those already in stay.</summary>
    public void Admit(Func<long, bool> takesPart)
    {
        ulong[] admitted = X.Masks(Assignments.OffsetColumn);
        for (int tile = 0; tile < Grid.Count; tile++)
        {
            for (ulong waiting = Grid.Lanes(tile) & ~admitted[tile]; waiting != 0;)
            {
                int lane = TileGrid.PopLane(ref waiting);
                admitted[tile] |= takesPart(Grid.Row(tile, lane)) ? 1UL << lane : 0;
            }
        }
        X.Recount();
    }

    /// <summary>On the root, a column of X over all ranks' rows. It is valid until X changes.</summary>
    public ReadOnlySpan<ulong> WholeColumn(int column) =>
        Grid.Ranks.Count == 1 ? X.Masks(column) : Grid.Gather(X.Masks(column));

    public void Write(StateWriter writer)
    {
        Hyperparameters.Write(writer);
        Measure.Write(writer);
        writer.WriteArray<double>(traits.AsSpan(0, X.Columns * Width));
        for (int column = 0; column < X.Columns; column++)
            writer.WriteArray(WholeColumn(column));
        writer.WriteArray<double>(Grid.Ranks.Gather<double>(X.Data.Imputed()));
    }

    public void Read(StateReader reader)
    {
        Hyperparameters = Hyperparameters.Read(reader);
        Measure.Read(reader);
        double[] stored = reader.ReadArray<double>((long)Assignments.ColumnOf(Measure.SlotLimit) * Width, "features");
        StateReader.Check(stored.All(double.IsFinite), "features");
        Reserve();
        stored.CopyTo(traits, 0);

        HashSet<int> held =
            [Assignments.OffsetColumn, .. Measure.Atoms.ToArray().Select(atom => Assignments.ColumnOf(atom.Slot))];
        for (int column = 0; column < X.Columns; column++)
        {
            ulong[] whole = reader.ReadArray<ulong>(TileGrid.TilesFor(Grid.Share.Total), "assignments");
            StateReader.Check(held.Contains(column) || !whole.ContainsAnyExcept(0UL), "assignments");
            for (int tile = 0; tile < Grid.Count; tile++)
            {
                ulong allowed = column == Assignments.OffsetColumn
                    ? Grid.Lanes(tile)
                    : X.Masks(Assignments.OffsetColumn)[tile];
                X.Masks(column)[tile] = whole[Grid.First + tile] & allowed;
            }
        }

        (long before, long total) = Grid.Ranks.Place(X.Data.Missing.Sum(positions => (long)positions.Length));
        double[] imputed = reader.ReadArray<double>(total, "filled-in cells");
        StateReader.Check(imputed.All(double.IsFinite), "filled-in cells");
        X.Data.SetImputed(imputed.AsSpan((int)before));
        X.Recount();
    }
}
