using CrmCore.Storage;

namespace CrmCore.Signatures;

/// <summary>A point estimate on the <see cref="Sketch"/>: the known signatures, then the learned ones.</summary>
internal sealed class Draft(int rows, int width, int known, int count)
{
    public int Rows => rows;

    public int Known => known;

    public int Count => count;

    /// <summary>One trait after another.</summary>
    public double[] Traits { get; } = new double[count * width];

    /// <summary>One row after another; 0 where a signature is absent.</summary>
    public double[] Weights { get; } = new double[rows * count];

    /// <summary>How many rows had each signature after the last pass; the next takes its rate from this.</summary>
    public double[] Uses { get; } = new double[count];

    /// <summary>What it costs in log probability to have learned each trait.</summary>
    public double[] TraitCosts { get; } = new double[count];

    public double Dispersion { get; set; }

    /// <summary>Roughly the log posterior of the presences, with the weights and traits integrated out.</summary>
    public double Score { get; set; }

    public Span<double> Trait(int atom) => Traits.AsSpan(atom * width, width);

    public Span<double> WeightsOf(int row) => Weights.AsSpan(row * count, count);

    /// <summary>A copy with these of the learned signatures, in this order, and room for more at the end.</summary>
    public Draft Keep(IEnumerable<int> learned, int room = 0)
    {
        int[] kept = [.. Enumerable.Range(0, known), .. learned];
        var copy = new Draft(rows, width, known, kept.Length + room) { Dispersion = Dispersion, Score = Score };
        for (int atom = 0; atom < kept.Length; atom++)
        {
            Trait(kept[atom]).CopyTo(copy.Trait(atom));
            (copy.Uses[atom], copy.TraitCosts[atom]) = (Uses[kept[atom]], TraitCosts[kept[atom]]);
            for (int row = 0; row < rows; row++)
                copy.Weights[row * copy.Count + atom] = Weights[row * count + kept[atom]];
        }
        return copy;
    }

    public IEnumerable<int> Learned() => Enumerable.Range(known, count - known);

    public void Write(StateWriter writer)
    {
        writer.Write(count);
        foreach (double[] values in new[] { Traits, Weights, Uses, TraitCosts })
            writer.WriteArray<double>(values);
        writer.Write(Dispersion);
        writer.Write(Score);
    }

    public static Draft Read(StateReader reader, Sketch sketch, int known)
    {
        int count = reader.ReadInt32(known, (int)Math.Min(reader.Remaining / sketch.Rows, int.MaxValue), "draft");
        var draft = new Draft(sketch.Rows, sketch.Width, known, count);
        foreach (double[] values in new[] { draft.Traits, draft.Weights, draft.Uses, draft.TraitCosts })
        {
            reader.ReadArray<double>(values.Length, "draft").CopyTo(values, 0);
            StateReader.Check(Array.TrueForAll(values, value => value >= 0 && double.IsFinite(value)), "draft");
        }
        (draft.Dispersion, draft.Score) = (reader.ReadFinite("draft", 0), reader.ReadFinite("draft"));
        return draft;
    }
}
