using System.Numerics;
using CrmCore.Numerics;
using CrmCore.Sampling;
using CrmCore.Storage;

namespace CrmCore.Factors;

/// <summary>
/// The state of beta process factor analysis, z_nd = Σ_k s_nk ψ_kd + N(0, σ_d²). The score s_nk is x_nk·w_nk with
/// x_nk ~ Bernoulli(θ_k) and w_nk ~ N(0, 1); a weight whose x is 0 is always integrated out. ψ holds the loadings.
/// </summary>
internal sealed unsafe class FactorState
{
    public const int Offset = 0;

    private double[] loadings = [];
    private long[] uses = [];
    private int[] active = [];
    private int capacity = 1;

    public FactorState(FactorDesign design, CodedTable table, ChainContext context)
    {
        (Design, Table, Parameters) = (design, table, FactorParameters.Initial(design));
        Blocks = new RowBlocks(table.Rows, design.Width, context.Workers, context.Ranks);
        Cuts = new CutPoints(design);
        Cuts.Place(Parameters);
        Atoms = new FactorAtoms(this);
        Measure = context.CreateMeasure(Atoms);
        Reserve();
    }

    public FactorDesign Design { get; }

    public CodedTable Table { get; }

    public RowBlocks Blocks { get; }

    public FactorAtoms Atoms { get; }

    public Measure Measure { get; }

    public FactorParameters Parameters { get; private set; }

    public CutPoints Cuts { get; }

    /// <summary>The number of latent columns.</summary>
    public int Width => Design.Width;

    /// <summary>The offset and every slot, used or free.</summary>
    public int Factors { get; private set; }

    /// <summary>m: how many rows have each factor.</summary>
    public Span<long> Uses => uses.AsSpan(0, Factors);

    public static int FactorOf(int slot) => slot + 1;

    public Span<double> Loadings(int factor) => loadings.AsSpan(factor * Width, Width);

    public double PriorVariance(int factor, int latent) =>
        factor == Offset ? FactorDesign.OffsetVariance : Parameters.LoadingVariance * Design.LoadingShares[latent];

    /// <summary>Σ_d ψ_kd² over its prior variance.</summary>
    public double LoadingEnergy(int factor)
    {
        Span<double> row = Loadings(factor);
        double energy = 0;
        for (int latent = 0; latent < row.Length; latent++)
            energy += row[latent] * row[latent] / Design.LoadingShares[latent];
        return energy / Parameters.LoadingVariance;
    }

    /// <summary>The factors that some row has, ascending. The span is valid until the next call.</summary>
    public ReadOnlySpan<int> ActiveFactors(bool withOffset = false)
    {
        Span<int> factors = Buffers.Reserve(ref active, Factors);
        int count = 0;
        for (int factor = withOffset ? Offset : 1; factor < Factors; factor++)
        {
            if (uses[factor] > 0)
                factors[count++] = factor;
        }
        return factors[..count];
    }

    public void Adopt(FactorParameters parameters)
    {
        Parameters = parameters;
        Cuts.Place(parameters);
    }

    /// <summary>Makes room for every slot that the measure has handed out.</summary>
    public void Reserve()
    {
        Factors = FactorOf(Measure.SlotLimit);
        Buffers.Reserve(ref loadings, Factors * Width);
        Buffers.Reserve(ref uses, Factors);
        if (Factors <= capacity)
            return;
        capacity = Factors + 4 + Factors / 8;
        foreach (RowTile tile in Blocks.AllTiles)
            tile.Reserve(capacity);
    }

    /// <summary>
    /// Adds a factor that no row has yet. Its atom's place means nothing until the measure is updated.
    /// </summary>
    public int AddFactor()
    {
        int slot = Measure.Add(mark: 1, arrival: 1);
        Reserve();
        return FactorOf(slot);
    }

    public void RemoveFactor(int factor)
    {
        foreach (RowTile tile in Blocks.Tiles)
        {
            if (tile.Masks[factor] != 0)
                tile.Clear(factor);
        }
        uses[factor] = 0;
    }

    public void CountUses()
    {
        Span<long> counts = Uses;
        counts.Clear();
        foreach (RowTile tile in Blocks.Tiles)
        {
            for (int factor = 0; factor < counts.Length; factor++)
                counts[factor] += BitOperations.PopCount(tile.Masks[factor]);
        }
        Blocks.Ranks.Sum(counts);
    }

    /// <summary>Latent columns that the table itself gives are left out, and so are scores of 0.</summary>
    public void Write(StateWriter writer)
    {
        Parameters.Write(writer);
        Measure.Write(writer);
        writer.Write(Blocks.Rows);
        writer.WriteArray<double>(loadings.AsSpan(0, Factors * Width));
        List<float> values = [];
        for (int factor = 1; factor < Factors; factor++)
        {
            values.Clear();
            List<ulong> masks = [];
            foreach (RowTile tile in Blocks.AllTiles)
            {
                masks.Add(tile.Masks[factor]);
                for (ulong lanes = tile.Masks[factor]; lanes != 0;)
                    values.Add(tile.Scores(factor)[TileGrid.PopLane(ref lanes)]);
            }
            writer.WriteArray<ulong>(Blocks.Ranks.Gather<ulong>([.. masks]));
            writer.WriteArray<float>(Blocks.Ranks.Gather<float>([.. values]));
        }
        for (int latent = 0; latent < Width; latent++)
        {
            values.Clear();
            foreach (RowTile tile in Blocks.AllTiles)
            {
                for (ulong lanes = DrawnLanes(tile, latent); lanes != 0;)
                    values.Add(tile.Latents(latent)[TileGrid.PopLane(ref lanes)]);
            }
            writer.WriteArray<float>(Blocks.Ranks.Gather<float>([.. values]));
        }
    }

    public void Read(StateReader reader)
    {
        Adopt(FactorParameters.Read(reader, Design));
        Measure.Read(reader);
        Blocks.Admit(reader.ReadInt32(1, Table.Rows, "number of rows"));
        double[] stored = reader.ReadArray<double>((long)FactorOf(Measure.SlotLimit) * Width, "loadings");
        StateReader.Check(stored.All(double.IsFinite), "loadings");
        Reserve();
        stored.CopyTo(loadings, 0);

        RowTile[] tiles = [.. Blocks.AllTiles];
        HashSet<int> held = [.. Measure.Atoms.ToArray().Select(atom => FactorOf(atom.Slot))];
        for (int factor = 1; factor < Factors; factor++)
        {
            ulong[] masks = reader.ReadArray<ulong>(Table.Tiles, "assignments");
            StateReader.Check(held.Contains(factor) || !masks.ContainsAnyExcept(0UL), "assignments");
            ReadLanes(reader, tiles, tile => masks[tile.Index] & tile.Rows, (tile, lane, score) =>
                tile.SetScore(factor, lane, score));
        }
        for (int latent = 0; latent < Width; latent++)
        {
            ReadLanes(reader, tiles, tile => DrawnLanes(tile, latent), (tile, lane, value) =>
                tile.Latents(latent)[lane] = value);
        }
    }

    private ulong DrawnLanes(RowTile tile, int latent) =>
        Design.CodingOf(latent).Type == ColumnType.Real ? Table.Missing(tile.Index, Design.Owners[latent]) : tile.Rows;

    private void ReadLanes(
        StateReader reader, RowTile[] tiles, Func<RowTile, ulong> lanesOf, Action<RowTile, int, float> set)
    {
        (long next, long total) = Blocks.Ranks.Place(tiles.Sum(tile => (long)BitOperations.PopCount(lanesOf(tile))));
        float[] values = reader.ReadArray<float>(total, "rows");
        StateReader.Check(values.All(float.IsFinite), "rows");
        foreach (RowTile tile in tiles)
        {
            for (ulong lanes = lanesOf(tile); lanes != 0;)
                set(tile, TileGrid.PopLane(ref lanes), values[next++]);
        }
    }
}
