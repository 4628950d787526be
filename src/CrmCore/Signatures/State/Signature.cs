using CrmCore.Storage;

namespace CrmCore.Signatures;

/// <summary>One atom's trait ψ, by position, and its weight in each row: x·w, so 0 where it is absent.</summary>
internal sealed class Signature(int rows, int columns)
{
    /// <summary>Draws of an entry are raised to this, so that ratios and their squares stay finite.</summary>
    public const double LeastEntry = 1e-100;

    /// <summary>A catalogue rounds small entries to 0, which would make a count there impossible.</summary>
    public const double LeastKnownEntry = 1e-12;

    private readonly int[] users = new int[rows];

    public double[] Trait { get; } = new double[columns];

    /// <summary>After a change of which are above 0, call <see cref="Recount"/>.</summary>
    public double[] Weights { get; } = new double[rows];

    /// <summary>θ, as the pass over the rows uses it.</summary>
    public double Rate { get; set; }

    public int Uses { get; private set; }

    public ReadOnlySpan<int> Users => users.AsSpan(0, Uses);

    public void Recount()
    {
        int uses = 0;
        for (int row = 0; row < Weights.Length; row++)
        {
            users[uses] = row;
            uses += Weights[row] > 0 ? 1 : 0;
        }
        Uses = uses;
    }

    public void Write(StateWriter writer, bool withTrait)
    {
        writer.WriteArray<double>(Weights);
        writer.Write(withTrait);
        if (withTrait)
            writer.WriteArray<double>(Trait);
    }

    public void Read(StateReader reader)
    {
        ReadInto(Weights, reader, least: 0, "list of weights");
        Recount();
        if (reader.ReadBoolean())
            ReadInto(Trait, reader, least: double.Epsilon, "signature");
    }

    private static void ReadInto(double[] target, StateReader reader, double least, string field)
    {
        reader.ReadArray<double>(target.Length, field).CopyTo(target, 0);
        StateReader.Check(Array.TrueForAll(target, value => value >= least && double.IsFinite(value)), field);
    }
}
